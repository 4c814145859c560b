package copse.agent;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import copse.agent.names.Directory;
import copse.agent.names.Entry;
import copse.agent.neighbour.Circuit;
import copse.agent.neighbour.CircuitCodec;
import copse.agent.process.Background;
import copse.agent.state.StateStore;
import copse.proto.peer.v1.Names;
import io.netty.channel.EventLoop;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;

/**
 * Keeps circuits and names in the state file. Nobody waits for these writes: the store reports a
 * failure and tries again, and neighbours can teach both anew.
 */
@SuppressWarnings("FutureReturnValueIgnored")
final class Memory {
  private static final String CIRCUITS = "circuits";
  private static final String NAMES = "names";
  private static final String BOOT = "boot";
  private static final int BOOT_PATIENCE_SECONDS = 5;
  private static final int NAMES_DELAY_SECONDS = 1;

  private final EventLoop loop;
  private final StateStore store;
  private final Executor encoder = Background.thread("copse-names");
  private boolean namesDue;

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
