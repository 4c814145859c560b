package copse.agent.tls;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import copse.core.value.Address;
import copse.core.value.NodeId;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslHandler;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLSession;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CredentialsTest {
  private static final NodeId PARIS = NodeId.parse("10.0.0.1");
  private static final NodeId LYON = NodeId.parse("2001:db8::2");
  private static final Identity.Node LYON_IDENTITY =
      new Identity.Node("lyon", Set.of(LYON.address()));

  @TempDir Path root;
  private Authority authority;
  private PemFiles lyonFiles;
  private Credentials paris;
  private Credentials lyon;

  @BeforeEach
  void issue() throws IOException {
    authority = Authority.create(root.resolve("ca"));
    paris =
        Credentials.loadNode(
            authority.issueNode("paris", PARIS.address(), root.resolve("paris")), PARIS);
    lyonFiles =
        authority
            .issue(LYON_IDENTITY, List.of(), Duration.ofDays(10))
            .writeTo(root.resolve("lyon"));
    lyon = Credentials.loadNode(lyonFiles, LYON);
  }

  private record Sessions(SSLSession atClient, SSLSession atServer) {}

  /** Shakes hands in memory, and throws what the refusing side saw. */
  private static Sessions connect(SslContext client, String host, SslContext server)
      throws Exception {
    EmbeddedChannel near = new EmbeddedChannel();
    EmbeddedChannel far = new EmbeddedChannel();
    SslHandler dialling = client.newHandler(near.alloc(), host, 1);
    SslHandler listening = server.newHandler(far.alloc());
    far.pipeline().addLast(listening);
    near.pipeline().addLast(dialling);
    try {
      for (int flight = 0; flight < 4; flight++) {
        carry(near, far);
        carry(far, near);
      }
      assertThat(listening.handshakeFuture().isSuccess()).isTrue();
      return new Sessions(dialling.engine().getSession(), listening.engine().getSession());
    } finally {
      near.releaseOutbound();
      far.releaseOutbound();
    }
  }

  private static void carry(EmbeddedChannel from, EmbeddedChannel to) {
    for (Object bytes = from.readOutbound(); bytes != null; bytes = from.readOutbound()) {
      to.writeInbound(bytes);
    }
  }

  private Sessions lyonDialsParis() throws Exception {
    return connect(lyon.peerClient(), "192.0.2.1", paris.peerServer());
  }

  private Credentials client(Role role) throws IOException {
    return Credentials.load(
        authority.issueClient("ops@example.net", role, root.resolve(role.label())));
  }

  /** A client that trusts our authority and shows whatever it is given, sound or not. */
  private SslContext showing(PemFiles files) throws SSLException {
    return anonymous().keyManager(files.certificate().toFile(), files.key().toFile()).build();
  }

  private SslContextBuilder anonymous() {
    return SslContextBuilder.forClient().trustManager(lyonFiles.ca().toFile());
  }

  private PemFiles expired() throws IOException {
    Instant now = Instant.now();
    return authority
        .issue(LYON_IDENTITY, List.of(), now.minusSeconds(7200), now.minusSeconds(3600))
        .writeTo(root.resolve("expired"));
  }

  @Test
  void routersLearnEachOthersIdentity() throws Exception {
    Sessions sessions = lyonDialsParis();
    assertThat(Identity.of(sessions.atServer())).isEqualTo(LYON_IDENTITY);
    assertThat(Identity.of(sessions.atClient()))
        .isEqualTo(new Identity.Node("paris", Set.of(PARIS.address())));
    assertThat(Identity.expiry(sessions.atServer())).isEqualTo(lyon.expiry());
  }

  @Test
  void aPeerWithNoOrAnExpiredCertificateIsRefused() throws IOException {
    assertThatThrownBy(() -> connect(anonymous().build(), "paris", paris.peerServer()))
        .hasMessageContaining("Empty client certificate");
    PemFiles expired = expired();
    assertThatThrownBy(() -> connect(showing(expired), "paris", paris.peerServer()))
        .hasMessageContainingAll("lyon", "expired at");
  }

  @Test
  void aForeignCertificateIsRefusedInBothDirections() throws IOException {
    PemFiles foreign =
        Authority.create(root.resolve("other"))
            .issueNode("lyon", LYON.address(), root.resolve("foreign"));
    Files.writeString(
        foreign.ca(), Files.readString(foreign.ca()) + Files.readString(lyonFiles.ca()));
    Credentials stranger = Credentials.load(foreign);
    assertThatThrownBy(() -> connect(stranger.peerClient(), "x", paris.peerServer()))
        .hasMessageContaining("no trusted authority");
    assertThatThrownBy(() -> connect(paris.peerClient(), "x", stranger.peerServer()))
        .hasMessageContaining("no trusted authority");
  }

  @Test
  void clientsHaveTheirRoleAndCheckTheRoutersName() throws Exception {
    for (Role role : List.of(Role.READ_ONLY, Role.ADMIN)) {
      SslContext client = client(role).adminClient();
      assertThat(Identity.of(connect(client, "paris", paris.adminServer()).atServer()))
          .isEqualTo(new Identity.Client("ops@example.net", role));
      connect(client, "10.0.0.1", paris.adminServer());
      assertThatThrownBy(() -> connect(client, "lyon", paris.adminServer()))
          .hasMessageContaining("matching lyon");
    }
  }

  @Test
  void aRouterIsNoClientAndAClientNoRouter() throws IOException {
    Credentials admin = client(Role.ADMIN);
    assertThatThrownBy(() -> connect(lyon.adminClient(), "paris", paris.adminServer()))
        .hasMessageContaining("is not a client's");
    assertThatThrownBy(() -> connect(admin.peerClient(), "paris", paris.peerServer()))
        .hasMessageContaining("is not a router's");
    assertThatThrownBy(() -> connect(paris.peerClient(), "x", admin.peerServer()))
        .hasMessageContaining("is not a router's");
  }

  @Test
  void aRenewalTakesEffectInTheSameContext() throws Exception {
    SslContext before = lyon.peerClient();
    Instant oldExpiry = lyon.expiry();
    assertThat(lyon.refresh()).isFalse();
    authority.issue(LYON_IDENTITY, List.of(), Duration.ofDays(20)).replaceIn(root.resolve("lyon"));
    assertThat(lyon.refresh()).isTrue();
    assertThat(Identity.expiry(connect(before, "x", paris.peerServer()).atServer()))
        .isAfter(oldExpiry)
        .isEqualTo(lyon.expiry());
  }

  @Test
  void aBadRenewalKeepsTheOldCredentials() throws Exception {
    Instant expiry = lyon.expiry();
    PemFiles anotherRouters =
        authority.issueNode("nice", Address.parse("10.0.0.3"), root.resolve("nice"));
    for (PemFiles bad : List.of(expired(), anotherRouters)) {
      Files.copy(bad.key(), lyonFiles.key(), StandardCopyOption.REPLACE_EXISTING);
      assertThat(lyon.refresh()).isFalse();
      Files.copy(bad.certificate(), lyonFiles.certificate(), StandardCopyOption.REPLACE_EXISTING);
      assertThat(lyon.refresh()).isFalse();
    }
    Files.delete(lyonFiles.ca());
    assertThat(lyon.refresh()).isFalse();
    assertThat(Identity.expiry(lyonDialsParis().atServer())).isEqualTo(expiry);
  }

  @Test
  void aDroppedAuthorityCannotResumeItsSessions() throws Exception {
    lyonDialsParis();
    Path files = root.resolve("paris");
    Path oldAuthority = Files.move(files.resolve("ca.pem"), root.resolve("old.pem"));
    Authority.create(root.resolve("next"))
        .issue(paris.identity(), List.of(), Duration.ofDays(1))
        .replaceIn(files);
    Files.writeString(
        lyonFiles.ca(), Files.readString(oldAuthority) + Files.readString(files.resolve("ca.pem")));
    assertThat(paris.refresh() && lyon.refresh()).isTrue();
    assertThatThrownBy(this::lyonDialsParis).hasMessageContaining("no trusted authority");
  }
}
