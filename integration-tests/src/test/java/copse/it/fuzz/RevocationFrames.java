package copse.it.fuzz;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import copse.agent.tls.Authority;
import copse.agent.tls.Credentials;
import copse.agent.tls.PemFiles;
import copse.agent.tls.Register;
import copse.agent.tls.Revocations;
import copse.agent.tls.Role;
import copse.proto.peer.v1.Frame;
import copse.proto.peer.v1.SignedRevocations;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509CRL;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * A neighbour's revocation list, at a router that holds the older of its authority's two. The
 * router may take what the newer one says and nothing else, and must be able to restore it.
 */
final class RevocationFrames {
  /** Both processes need the same authority, and so does whoever replays a finding. */
  private static final Path HOME = FuzzIT.FINDINGS.resolve("authority");

  private static final PemFiles ROUTER =
      new PemFiles(
          HOME.resolve("router/ca.pem"),
          HOME.resolve("router/client.pem"),
          HOME.resolve("router/client.key"));
  private static final Path OLDER = HOME.resolve("older.der");
  private static final Path NEWER = HOME.resolve("newer.der");

  private RevocationFrames() {}

  /** Each list as a frame, and bare, so that a change of its length still reaches the parser. */
  static List<byte[]> seeds() throws IOException {
    if (Files.notExists(NEWER)) {
      makeAuthority();
    }
    List<byte[]> seeds = new ArrayList<>();
    for (Path list : List.of(OLDER, NEWER)) {
      ByteString der = der(list);
      Frame frame =
          Frame.newBuilder()
              .setSignedRevocations(SignedRevocations.newBuilder().setDer(der))
              .build();
      seeds.add(Scratch.tagged(0, frame.toByteArray()));
      seeds.add(Scratch.tagged(1, der.toByteArray()));
    }
    return seeds;
  }

  private static void makeAuthority() throws IOException {
    Authority authority = Authority.create(HOME);
    authority.issueClient("router", Role.ADMIN, HOME.resolve("router"));
    Register register = new Register(HOME);
    for (Path list : List.of(OLDER, NEWER)) {
      String holder = list.equals(OLDER) ? "first" : "second";
      register.enter(authority.issueClient(holder, Role.ADMIN, HOME.resolve(holder)));
      register.revoke(holder);
      Files.write(list, register.newestList().orElseThrow().encoded().toByteArray());
    }
  }

  static void read(byte[] input) throws IOException {
    ByteString sent = ByteString.copyFrom(Scratch.rest(input));
    try {
      offer(
          Scratch.tag(input, 2) == 0
              ? Frame.parseFrom(sent).getSignedRevocations().getDer()
              : sent);
    } catch (InvalidProtocolBufferException refused) {
      return;
    } catch (GeneralSecurityException unreadable) {
      throw new AssertionError("a list that is kept cannot be read again", unreadable);
    }
  }

  private static void offer(ByteString sent) throws IOException, GeneralSecurityException {
    Revocations router = Credentials.load(ROUTER).revocations();
    router.restore(List.of(der(OLDER)));
    boolean taken = router.offer(sent) == Revocations.Verdict.TAKEN;
    if (!taken && sent.equals(der(NEWER))) {
      throw new AssertionError("the authority's newer list was refused");
    }
    router.restore(router.toKeep());
    List<ByteString> kept = router.toKeep();
    if (kept.size() != 1
        || !Arrays.equals(signedPart(kept.get(0)), signedPart(der(taken ? NEWER : OLDER)))) {
      throw new AssertionError("the router is left with " + router.newest());
    }
  }

  /** A signature can be written in more than one way, so lists are compared without it. */
  private static byte[] signedPart(ByteString der) throws GeneralSecurityException {
    return ((X509CRL) CertificateFactory.getInstance("X.509").generateCRL(der.newInput()))
        .getTBSCertList();
  }

  private static ByteString der(Path file) throws IOException {
    return ByteString.copyFrom(Files.readAllBytes(file));
  }
}
