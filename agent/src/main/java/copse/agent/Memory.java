package copse.agent;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import copse.agent.names.Directory;
import copse.agent.names.Entry;
import copse.agent.neighbour.Circuit;
import copse.agent.neighbour.CircuitCodec;
import copse.agent.state.StateStore;
import copse.proto.peer.v1.Names;
import io.netty.channel.EventLoop;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/**
 * Keeps circuits and names in the state file. Nobody waits for these writes: the store reports a
 * failure and tries again, and neighbours can teach both anew.
 */
@SuppressWarnings("FutureReturnValueIgnored")
final class Memory {
  private static final String CIRCUITS = "circuits";
  private static final String NAMES = "names";
  private static final int NAMES_DELAY_SECONDS = 1;

  private final EventLoop loop;
  private final StateStore store;
  private boolean namesDue;

  Memory(EventLoop loop, StateStore store) {
    this.loop = loop;
    this.store = store;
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
            store.storeBlob(NAMES, Entry.encode(directory.entries()).toByteString());
          },
          NAMES_DELAY_SECONDS,
          TimeUnit.SECONDS);
    }
  }
}
