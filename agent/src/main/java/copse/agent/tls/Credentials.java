package copse.agent.tls;

import com.google.common.collect.Sets;
import copse.core.value.NodeId;
import io.netty.handler.ssl.ApplicationProtocolConfig;
import io.netty.handler.ssl.ApplicationProtocolNames;
import io.netty.handler.ssl.ClientAuth;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslProvider;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.attribute.PosixFilePermission;
import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.net.ssl.SSLSession;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One party's certificate, key and trusted authorities, as TLS 1.3 contexts for Netty. The contexts
 * stay the same objects and follow each {@link #refresh}. Safe on any thread.
 */
public final class Credentials {
  /** How long before its end a certificate is due for renewal. */
  public static final Duration RENEWAL_NOTICE = Duration.ofDays(30);

  /** Short, so that the other end soon sees a renewed certificate in a full handshake. */
  private static final Duration RESUMABLE_FOR = Duration.ofSeconds(1);

  private static final int RESUMABLE_SESSIONS = 16;

  private enum Use {
    PEER_SERVER,
    PEER_CLIENT,
    ADMIN_SERVER,
    ADMIN_CLIENT
  }

  private final PemFiles files;
  private final Optional<NodeId> router;
  private final RenewableKeys keys;
  private final Map<Use, SslContext> contexts = new ConcurrentHashMap<>();
  private final Revocations revocations;
  private Set<String> lastComplaints = Set.of();

  private Credentials(PemFiles files, Optional<NodeId> router) throws IOException {
    this.files = files;
    this.router = router;
    keys = new RenewableKeys(checked(Material.Snapshot.of(files), router));
    revocations = new Revocations(files.ca(), keys.current().authorities());
    revocations.readFile();
  }

  /** Loads anyone's files. The exception's message names the file and what is wrong with it. */
  public static Credentials load(PemFiles files) throws IOException {
    return new Credentials(files, Optional.empty());
  }

  /** Loads a router's files, whose certificate must name it now and after every renewal. */
  public static Credentials loadNode(PemFiles files, NodeId self) throws IOException {
    Credentials credentials = new Credentials(files, Optional.of(self));
    if (Files.getPosixFilePermissions(files.key()).contains(PosixFilePermission.OTHERS_READ)) {
      log().warn("every user may read the private key {}; run chmod 600 on it", files.key());
    }
    credentials.warnOfUnverifiedLists();
    return credentials;
  }

  private static Material checked(Material.Snapshot snapshot, Optional<NodeId> router)
      throws IOException {
    Material material = Material.of(snapshot);
    if (router.isPresent()
        && !(material.identity() instanceof Identity.Node node && node.is(router.get()))) {
      throw new IOException(
          snapshot.files().certificate()
              + " is the certificate of "
              + material.identity()
              + ", but this router's address is "
              + router.get());
    }
    return material;
  }

  /**
   * Reads the files again, and takes them if they changed and are sound. Otherwise the old ones
   * stay in use, and each new fault is logged once. A bad renewal holds up no revocation, and a bad
   * revocation list no renewal.
   *
   * @return whether anything new is in use
   */
  public synchronized boolean refresh() {
    Set<String> complaints = new LinkedHashSet<>();
    boolean changed = false;
    try {
      changed = renew();
    } catch (IOException unfit) {
      complaints.add("keeping the credentials in use, because " + unfit.getMessage());
    }
    try {
      if (revocations.readFile()) {
        changed = true;
        warnOfUnverifiedLists();
        revocations.newest().forEach(list -> log().info("read crl.pem; in force is {}", list));
      }
    } catch (IOException unfit) {
      complaints.add("keeping the revocation lists in use, because " + unfit.getMessage());
    }
    Sets.difference(complaints, lastComplaints).forEach(log()::error);
    lastComplaints = complaints;
    return changed;
  }

  private boolean renew() throws IOException {
    Material.Snapshot snapshot = Material.Snapshot.of(files);
    if (snapshot.digest().equals(keys.current().digest())) {
      return false;
    }
    Material next = checked(snapshot, router);
    // First, so that no handshake trusts an authority without its list.
    revocations.trust(next.authorities());
    keys.renew(next);
    log().info("loaded new credentials for {}", next);
    return true;
  }

  private void warnOfUnverifiedLists() {
    for (RevocationList list : revocations.unverified()) {
      log()
          .warn(
              "{} is neither kept nor passed on, because {} lacks that authority",
              list,
              files.ca());
    }
  }

  public Revocations revocations() {
    return revocations;
  }

  public Identity identity() {
    return keys.current().identity();
  }

  /** When the certificate in use, or one that vouches for it, ends. */
  public Instant expiry() {
    return keys.current().expiry();
  }

  /** Whether the revocation list names this party's own certificate. */
  public boolean isRevoked() {
    return revocations.revokeAnyOf(keys.current().chain());
  }

  /** Whether it names the certificate at the far end of a session. */
  public boolean revokes(SSLSession session) {
    try {
      return revocations.revokeAnyOf(List.of(session.getPeerCertificates()));
    } catch (SSLPeerUnverifiedException stillInHandshake) {
      return false;
    }
  }

  /** Accepts routers only. The caller checks that the {@link Identity} is the one claimed. */
  public SslContext peerServer() {
    return contexts.computeIfAbsent(Use.PEER_SERVER, this::context);
  }

  /** Connects to routers only, at any address. The caller checks the {@link Identity}. */
  public SslContext peerClient() {
    return contexts.computeIfAbsent(Use.PEER_CLIENT, this::context);
  }

  /** Accepts gRPC clients whose certificates have a role. */
  public SslContext adminServer() {
    return contexts.computeIfAbsent(Use.ADMIN_SERVER, this::context);
  }

  /** Connects by gRPC to a router whose certificate has the name or address dialled. */
  public SslContext adminClient() {
    return contexts.computeIfAbsent(Use.ADMIN_CLIENT, this::context);
  }

  private SslContext context(Use use) {
    SslContextBuilder builder =
        switch (use) {
          case PEER_SERVER -> server();
          case PEER_CLIENT -> client().endpointIdentificationAlgorithm(null);
          case ADMIN_SERVER -> server().applicationProtocolConfig(http2());
          case ADMIN_CLIENT ->
              client().endpointIdentificationAlgorithm("HTTPS").applicationProtocolConfig(http2());
        };
    try {
      return builder
          .sslProvider(SslProvider.JDK)
          .protocols("TLSv1.3")
          .trustManager(
              new IdentityTrustManager(
                  keys::current,
                  revocations,
                  use == Use.ADMIN_SERVER ? Identity.Client.class : Identity.Node.class))
          .sessionTimeout(RESUMABLE_FOR.toSeconds())
          .sessionCacheSize(RESUMABLE_SESSIONS)
          .build();
    } catch (SSLException unsupported) {
      throw new UncheckedIOException("this Java has no TLS 1.3", unsupported);
    }
  }

  private SslContextBuilder server() {
    return SslContextBuilder.forServer(keys).clientAuth(ClientAuth.REQUIRE);
  }

  private SslContextBuilder client() {
    return SslContextBuilder.forClient().keyManager(keys);
  }

  private static ApplicationProtocolConfig http2() {
    return new ApplicationProtocolConfig(
        ApplicationProtocolConfig.Protocol.ALPN,
        ApplicationProtocolConfig.SelectorFailureBehavior.NO_ADVERTISE,
        ApplicationProtocolConfig.SelectedListenerFailureBehavior.ACCEPT,
        ApplicationProtocolNames.HTTP_2);
  }

  /** Looked up late, so that a short-lived client never starts the logging system. */
  private static Logger log() {
    return LoggerFactory.getLogger(Credentials.class);
  }
}
