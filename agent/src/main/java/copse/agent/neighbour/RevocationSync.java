package copse.agent.neighbour;

import com.google.protobuf.ByteString;
import copse.agent.peer.Fault;
import copse.agent.peer.PeerException;
import copse.agent.peer.Session;
import copse.agent.tls.RevocationList;
import copse.agent.tls.Revocations;
import copse.proto.peer.v1.Frame;
import copse.proto.peer.v1.RevocationDigest;
import copse.proto.peer.v1.SignedRevocations;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Passes revocation lists between neighbours. Each says which lists it holds, when a session begins
 * and after every change, and is sent those that it lacks. So a settled network says nothing, and a
 * neighbour that never says what it holds is sent no list. On the event loop.
 */
final class RevocationSync {
  /** Bounds what one neighbour's lists hold in memory while they wait to be checked. */
  static final int MAX_WAITING_BYTES = 8 * RevocationList.MAX_BYTES;

  /** A short list counts as this long, since its signature takes as long to check. */
  static final int LEAST_COUNTED_BYTES = 16 << 10;

  /** Past this a neighbour is merely sent lists that it has. */
  private static final int MAX_FINGERPRINTS = 1024;

  private static final Logger LOG = LoggerFactory.getLogger(RevocationSync.class);

  private static final class Peer {
    final Semaphore waitingBytes = new Semaphore(MAX_WAITING_BYTES);

    /** The fingerprints of what it holds or has been sent; null until it says. */
    @Nullable Set<ByteString> has;

    /** The checker's own, so that a neighbour cannot fill the log. */
    boolean complainedOf;
  }

  private final Revocations revocations;
  private final Executor checker;
  private final Map<Session, Peer> peers = new LinkedHashMap<>();
  private long announcedRevision;

  /** Lists are parsed and verified on {@code checker}, which runs one task at a time. */
  RevocationSync(Revocations revocations, Executor checker) {
    this.revocations = revocations;
    this.checker = checker;
    announcedRevision = revocations.revision();
  }

  void joined(Session session) {
    peers.put(session, new Peer());
    session.send(digest(revocations.newest()));
  }

  void left(Session session) {
    peers.remove(session);
  }

  /** Tells every neighbour of a change, if there has been one. */
  void spread() {
    long revision = revocations.revision();
    if (revision != announcedRevision) {
      announcedRevision = revision;
      List<RevocationList> lists = revocations.newest();
      peers.forEach(
          (session, peer) -> {
            supply(session, peer, lists);
            session.send(digest(lists));
          });
    }
  }

  void received(Session session, RevocationDigest digest) {
    Peer peer = peers.get(session);
    if (peer != null) {
      peer.has =
          digest.getFingerprintsList().stream()
              .limit(MAX_FINGERPRINTS)
              .collect(Collectors.toCollection(HashSet::new));
      supply(session, peer, revocations.newest());
    }
  }

  void received(Session session, SignedRevocations list) {
    ByteString der = list.getDer();
    if (der.size() > RevocationList.MAX_BYTES) {
      throw new PeerException(
          Fault.OVERSIZED,
          "it sent a revocation list of "
              + der.size()
              + " bytes; the limit is "
              + RevocationList.MAX_BYTES);
    }
    Peer peer = peers.get(session);
    if (peer == null) {
      return;
    }
    int counted = Math.max(der.size(), LEAST_COUNTED_BYTES);
    if (!peer.waitingBytes.tryAcquire(counted)) {
      throw new PeerException(Fault.FLOOD, "it sent revocation lists faster than they are checked");
    }
    String sender = session.far().router().name();
    checker.execute(
        () -> {
          report(revocations.offer(der), sender, peer);
          peer.waitingBytes.release(counted);
        });
  }

  private static void report(Revocations.Verdict verdict, String sender, Peer peer) {
    if (verdict == Revocations.Verdict.TAKEN) {
      LOG.info("took a newer revocation list from {}", sender);
    } else if (verdict != Revocations.Verdict.NOT_NEWER && !peer.complainedOf) {
      peer.complainedOf = true;
      LOG.warn(
          "ignoring a revocation list from {}: {}",
          sender,
          verdict == Revocations.Verdict.DAMAGED
              ? "it is damaged"
              : "no authority that this router trusts signed it");
    }
  }

  private static void supply(Session session, Peer peer, List<RevocationList> lists) {
    for (RevocationList list : lists) {
      if (peer.has != null && peer.has.add(list.fingerprint())) {
        session.send(
            Frame.newBuilder()
                .setSignedRevocations(SignedRevocations.newBuilder().setDer(list.encoded()))
                .build());
      }
    }
  }

  private static Frame digest(List<RevocationList> lists) {
    RevocationDigest.Builder digest = RevocationDigest.newBuilder();
    lists.forEach(list -> digest.addFingerprints(list.fingerprint()));
    return Frame.newBuilder().setRevocationDigest(digest).build();
  }
}
