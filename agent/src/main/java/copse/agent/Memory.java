package copse.agent;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import copse.agent.names.Directory;
import copse.agent.names.Entry;
import copse.agent.neighbour.Circuit;
import copse.agent.neighbour.CircuitCodec;
import copse.agent.process.Background;
import copse.agent.state.StateStore;
import copse.agent.tls.Revocations;
import copse.proto.peer.v1.Names;
import copse.proto.state.v1.KeptRevocations;
import io.netty.channel.EventLoop;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;

/**
 * Keeps circuits, names and revocation lists in the state file. Nobody waits for these writes: the
 * store reports a failure and tries again, and neighbours can teach them anew.
 */
@SuppressWarnings("FutureReturnValueIgnored")
final class Memory {
  private static final String CIRCUITS = "circuits";
  private static final String NAMES = "names";
  private static final String REVOCATIONS = "revocations";
  private static final String BOOT = "boot";
  private static final int BOOT_PATIENCE_SECONDS = 5;
  private static final int NAMES_DELAY_SECONDS = 1;

  private final EventLoop loop;
  private final StateStore store;
  private final Executor encoder = Background.thread("copse-names");
  private boolean namesDue;
  private ByteString keptRevocations = ByteString.EMPTY;

  Memory(EventLoop loop, StateStore store) {
    this.loop = loop;
    this.store = store;
  }

  /** Counts this start, on the disk if that works. It blocks. */
  static long nextBoot(StateStore store, Map<String, ByteString> blobs) {
    ByteString last = blobs.getOrDefault(BOOT, ByteString.EMPTY);
    long boot = 1 + (last.size() == Long.BYTES ? last.asReadOnlyByteBuffer().getLong() : 0);
    store.storeBlob(BOOT, ByteString.copyFrom(ByteBuffer.allocate(Long.BYTES).putLong(0, boot)));
    store
        .flush()
        .completeOnTimeout(null, BOOT_PATIENCE_SECONDS, TimeUnit.SECONDS)
        .exceptionally(logged -> null)
        .join();
    return boot;
  }

  static List<Circuit> circuits(Map<String, ByteString> blobs) throws IOException {
    try {
      return CircuitCodec.decode(blobs.getOrDefault(CIRCUITS, ByteString.EMPTY));
    } catch (InvalidProtocolBufferException | IllegalArgumentException bad) {
      throw new IOException("the state file's neighbours are damaged: " + bad.getMessage(), bad);
    }
  }

  static List<Entry> names(Map<String, ByteString> blobs) throws IOException {
    try {
      return Entry.decode(Names.parseFrom(blobs.getOrDefault(NAMES, ByteString.EMPTY)));
    } catch (InvalidProtocolBufferException | IllegalArgumentException bad) {
      throw new IOException("the state file's names are damaged: " + bad.getMessage(), bad);
    }
  }

  /** Gives back the lists of the last run. */
  void restore(Revocations revocations, Map<String, ByteString> blobs) throws IOException {
    keptRevocations = blobs.getOrDefault(REVOCATIONS, ByteString.EMPTY);
    try {
      revocations.restore(KeptRevocations.parseFrom(keptRevocations).getListsList());
    } catch (InvalidProtocolBufferException | GeneralSecurityException bad) {
      throw new IOException(
          "the state file's revocation lists are damaged: " + bad.getMessage(), bad);
    }
  }

  /** From one thread at a time. It syncs at once, so that a loss of power admits nobody again. */
  void keep(Revocations revocations) {
    ByteString lists =
        KeptRevocations.newBuilder().addAllLists(revocations.toKeep()).build().toByteString();
    if (!lists.equals(keptRevocations)) {
      keptRevocations = lists;
      store.storeBlob(REVOCATIONS, lists);
      store.flush();
    }
  }

  void keep(List<Circuit> circuits) {
    store.storeBlob(CIRCUITS, CircuitCodec.encode(circuits));
  }

  /** Names come in bursts, so this waits a moment and writes them once. */
  void keep(Directory directory) {
    if (!namesDue) {
      namesDue = true;
      loop.schedule(
          () -> {
            namesDue = false;
            encoder.execute(
                () -> store.storeBlob(NAMES, Entry.encode(directory.entries()).toByteString()));
          },
          NAMES_DELAY_SECONDS,
          TimeUnit.SECONDS);
    }
  }
}
