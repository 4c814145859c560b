package copse.agent.tls;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import copse.core.value.Spelling;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.channels.FileChannel;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;

/** What an authority has issued and revoked. Like {@link Authority}, it needs Bouncy Castle. */
public final class Register {
  /** No party's directory has this name, since theirs begin with a letter or digit. */
  private static final String COPIES = "_issued";

  private final Path directory;
  private final X509Certificate authority;

  public Register(Path directory) throws IOException {
    this.directory = directory;
    authority = Authority.certificateIn(directory);
  }

  public X509Certificate authority() {
    return authority;
  }

  public Path revocationList() {
    return Revocations.beside(directory.resolve(Authority.CERTIFICATE));
  }

  /** Were {@code crl.pem} moved away, the next list would otherwise admit everyone again. */
  private Path spareList() {
    return directory.resolve(COPIES).resolve("revoked.crl");
  }

  /** Keeps a copy of a new certificate, and gives its holder the newest revocation lists. */
  public void enter(PemFiles issued) throws IOException {
    keepCopy(issued.certificate());
    Optional<RevocationList> newest = newestList();
    if (newest.isPresent()) {
      Path theirs = Revocations.beside(issued.ca());
      List<RevocationList> held = listsIn(theirs);
      if (held.stream().filter(RevocationList::isVerified).allMatch(newest.get()::isNewerThan)) {
        write(theirs, held.isEmpty() ? listsIn(revocationList()) : held, newest.get());
      }
    }
  }

  private void keepCopy(Path file) throws IOException {
    Pem certificate = Pem.read(file);
    String serial = certificate.certificates().get(0).getSerialNumber().toString(16);
    Issued.write(
        directory.resolve(COPIES).resolve(serial + ".pem"), certificate.text(), Issued.PUBLIC);
  }

  /** Whoever stole a key could use any new certificate for it, since certificates are public. */
  public void requireNeverRevoked(SigningRequest request) throws IOException {
    Map<BigInteger, Instant> revoked = revoked();
    for (Certified earlier : issued()) {
      if (revoked.containsKey(earlier.serial())
          && earlier.certificate().getPublicKey().equals(request.key())) {
        throw new IOException(
            "the request is for the key of a revoked certificate, that of "
                + earlier.holder()
                + "; make a new key with `copse pki request`");
      }
    }
  }

  /**
   * Revokes the certificate in a file, or else all that were issued to a name, and returns them.
   */
  public List<X509Certificate> revoke(String nameOrFile) throws IOException {
    Authority signer = Authority.open(directory);
    List<X509Certificate> chosen =
        Files.isRegularFile(Path.of(nameOrFile))
            ? List.of(issuedAs(Path.of(nameOrFile)))
            : issuedTo(nameOrFile);
    Path lock = Files.createDirectories(directory.resolve(COPIES)).resolve("lock");
    try (FileChannel turn = FileChannel.open(lock, CREATE, WRITE)) {
      turn.lock();
      Instant now = Instant.now();
      Map<BigInteger, Instant> serials = revoked();
      chosen.forEach(each -> serials.putIfAbsent(each.getSerialNumber(), now));
      // The clock keeps numbers growing after a restore from a backup, and the last number keeps
      // them growing when the clock is set back.
      BigInteger last = newestList().flatMap(RevocationList::number).orElse(BigInteger.ZERO);
      RevocationList next =
          signer.revocationList(
              last.add(BigInteger.ONE).max(BigInteger.valueOf(now.toEpochMilli())), serials);
      write(revocationList(), listsIn(revocationList()), next);
      write(spareList(), List.of(), next);
    }
    return chosen;
  }

  /** Writes this authority's list, and those of the earlier ones that other authorities signed. */
  private void write(Path file, List<RevocationList> earlier, RevocationList own)
      throws IOException {
    StringBuilder text = new StringBuilder();
    for (RevocationList list : earlier) {
      if (!list.names(authority)) {
        text.append(Authority.pem("X509 CRL", list.encoded().toByteArray()));
      }
    }
    text.append(Authority.pem("X509 CRL", own.encoded().toByteArray()));
    if (text.length() > Pem.MAX_BYTES) {
      throw new IOException(
          file + " would grow above the limit of 1 MiB for a PEM file; change to a new authority");
    }
    Issued.write(file, text.toString(), Issued.PUBLIC);
  }

  /** Those that this authority signed are verified. */
  private List<RevocationList> listsIn(Path file) throws IOException {
    Optional<Pem> pem = Revocations.read(file);
    return pem.isEmpty()
        ? List.of()
        : pem.get().revocationLists().stream()
            .map(list -> list.checkedAgainst(List.of(authority)))
            .toList();
  }

  private List<RevocationList> ownLists() throws IOException {
    return Stream.concat(listsIn(revocationList()).stream(), listsIn(spareList()).stream())
        .filter(RevocationList::isVerified)
        .toList();
  }

  public Optional<RevocationList> newestList() throws IOException {
    return ownLists().stream().reduce((one, other) -> other.isNewerThan(one) ? other : one);
  }

  /** Since when each serial number has been revoked. */
  public Map<BigInteger, Instant> revoked() throws IOException {
    Map<BigInteger, Instant> serials = new HashMap<>();
    ownLists().forEach(list -> serials.putAll(list.serials()));
    return serials;
  }

  /** Every certificate of this authority that the directory holds, by name and then by its end. */
  public List<Certified> issued() throws IOException {
    Map<X509Certificate, Certified> found = new LinkedHashMap<>();
    try (Stream<Path> files =
        Files.find(
            directory, 2, (file, kind) -> isCertificate(file), FileVisitOption.FOLLOW_LINKS)) {
      for (Path file : files.sorted().toList()) {
        X509Certificate certificate = Pem.read(file).certificates().get(0);
        if (!found.containsKey(certificate) && isOurs(certificate)) {
          found.put(certificate, Certified.of(certificate, file));
        }
      }
    }
    return found.values().stream()
        .sorted(
            Comparator.<Certified, String>comparing(
                    each -> each.holder().name(), String.CASE_INSENSITIVE_ORDER)
                .thenComparing(Certified::expiry))
        .toList();
  }

  private boolean isOurs(X509Certificate certificate) {
    return certificate.getBasicConstraints() < 0
        && Subjects.isSignedWith(certificate, authority.getPublicKey());
  }

  private X509Certificate issuedAs(Path file) throws IOException {
    X509Certificate certificate = Pem.read(file).certificates().get(0);
    if (!isOurs(certificate)) {
      throw new IOException(
          file
              + " is not a certificate that the authority in "
              + directory
              + " gave a router or a client");
    }
    return certificate;
  }

  private List<X509Certificate> issuedTo(String name) throws IOException {
    Map<String, List<X509Certificate>> byName = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    for (Certified each : issued()) {
      byName
          .computeIfAbsent(each.holder().name(), none -> new ArrayList<>())
          .add(each.certificate());
    }
    List<X509Certificate> found = byName.get(name);
    if (found == null) {
      throw new IOException(
          directory
              + " has no certificate for '"
              + name
              + "'; "
              + Spelling.nearest(name, byName.keySet())
                  .map(near -> "did you mean '" + near + "'?")
                  .orElse("give the certificate's file"));
    }
    return found;
  }

  private boolean isCertificate(Path file) {
    return file.endsWith("node.pem")
        || file.endsWith("client.pem")
        || (file.startsWith(directory.resolve(COPIES)) && file.toString().endsWith(".pem"));
  }
}
