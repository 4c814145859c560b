package copse.agent.state;

import com.google.common.util.concurrent.Uninterruptibles;
import com.google.protobuf.InvalidProtocolBufferException;
import copse.agent.wire.GroupCodec;
import copse.agent.wire.ValueCodec;
import copse.proto.peer.v1.Sighting;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What this router has seen happen to groups. It is held in memory, and a thread of its own copies
 * it to a journal. Any thread may call it.
 *
 * <p>Unlike the state, history must never cause trouble: no call waits for the disk or fails with
 * it, and of a damaged file the sound part is kept.
 */
public final class HistoryFile implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(HistoryFile.class);
  private static final Duration NEWS_DELAY = Duration.ofSeconds(1);

  /** For a spell that has only grown, and after a failure. */
  private static final Duration LONG_DELAY = Duration.ofSeconds(10);

  private static final Duration CLOSE_TIMEOUT = Duration.ofSeconds(5);
  private static final long LEAST_BYTES_TO_COMPACT = 256 << 10;

  /** The last of the disk is left to the state, without which no group can change. */
  private static final long SPARED_BYTES = 4 << 20;

  private static final int MOST_UNWRITTEN = 16_384;

  private final Path path;
  private final ScheduledExecutorService writer = StateStore.thread("history-writer");

  // Guarded by this.
  private final Shelves shelves = new Shelves();
  private final Map<String, byte[]> unwritten = new LinkedHashMap<>();
  private final Set<Duration> planned = new HashSet<>();

  /** Whether the file lacks more than what is unwritten, and so must be written anew. */
  private boolean stale;

  // The writer's own.
  private @Nullable Journal journal;
  private boolean failing;

  /** Reads the history in a directory whose {@link StateStore} is open. */
  public HistoryFile(Path directory) {
    path = directory.resolve("history");
    try {
      if (Files.isRegularFile(path)) {
        journal = Journal.open(path, this::replay);
      }
    } catch (IOException failure) {
      String verb = failure instanceof Journal.Unusable ? "" : "cannot be read: ";
      LOG.warn(
          "the history file {} {}{}; going on with what was read of it",
          path,
          verb,
          FileErrors.reason(failure));
    }
  }

  private void replay(byte[] record) throws Journal.Unusable {
    try {
      shelves.put(parse(record).getEvent(), record);
    } catch (RuntimeException unfit) {
      throw new Journal.Unusable("is damaged: a record is no event");
    }
  }

  private static Sighting parse(byte[] record) {
    try {
      Sighting sighting = Sighting.parseFrom(record);
      // These throw if what a reader relies on is missing.
      ValueCodec.decodeNode(sighting.getWitness());
      GroupCodec.decode(sighting.getEpoch());
      return sighting;
    } catch (InvalidProtocolBufferException malformed) {
      throw new IllegalArgumentException(malformed);
    }
  }

  /** Adds a sighting, or replaces the one with its id. */
  public synchronized void put(Sighting sighting) {
    byte[] record = sighting.toByteArray();
    boolean isNews = shelves.put(sighting.getEvent(), record);
    unwritten.put(sighting.getEvent().getId(), record);
    if (unwritten.size() > MOST_UNWRITTEN) {
      unwritten.clear();
      stale = true;
    }
    plan(isNews && !stale ? NEWS_DELAY : LONG_DELAY);
  }

  /** Those of every group that has had the name. */
  public List<Sighting> of(String name) {
    List<byte[]> records;
    synchronized (this) {
      records = shelves.of(name);
    }
    return records.stream().map(HistoryFile::parse).toList();
  }

  /** The names to which something has happened at that time or later, in ascending order. */
  public synchronized List<String> namesSince(Instant time) {
    return shelves.namesSince(time).stream().sorted().toList();
  }

  @SuppressWarnings("FutureReturnValueIgnored") // the task reports its own failure
  private synchronized void plan(Duration delay) {
    if (!writer.isShutdown() && planned.add(delay)) {
      writer.schedule(() -> catchUp(delay), delay.toMillis(), TimeUnit.MILLISECONDS);
    }
  }

  private void catchUp(Duration plannedAs) {
    List<byte[]> records;
    boolean anew;
    synchronized (this) {
      planned.remove(plannedAs);
      if (unwritten.isEmpty() && !stale) {
        return;
      }
      long limit = Math.max(LEAST_BYTES_TO_COMPACT, 2 * shelves.bytes());
      anew = stale || journal == null || journal.bytes() + bytesOf(unwritten.values()) > limit;
      records = anew ? shelves.all() : List.copyOf(unwritten.values());
      unwritten.clear();
      stale = false;
    }
    try {
      write(records, anew);
      if (failing) {
        LOG.info("the history file {} is up to date again", path);
      }
      failing = false;
    } catch (IOException failure) {
      if (!failing) {
        LOG.warn(
            "cannot write the history file {}: {}; a restart now would lose the latest events",
            path,
            FileErrors.reason(failure));
      }
      failing = true;
      synchronized (this) {
        stale = true;
        plan(LONG_DELAY);
      }
    }
  }

  private void write(List<byte[]> records, boolean anew) throws IOException {
    if (path.resolveSibling(".").toFile().getUsableSpace() < bytesOf(records) + SPARED_BYTES) {
      throw new IOException("the disk is nearly full");
    }
    if (anew || journal == null) {
      closeJournal();
      journal = Journal.create(path, Journal.NEWEST_FORMAT, records);
    } else {
      journal.append(records);
      journal.sync();
    }
  }

  private static long bytesOf(Collection<byte[]> records) {
    return records.stream().mapToLong(Journal::bytesOf).sum();
  }

  private void closeJournal() {
    try {
      if (journal != null) {
        journal.close();
      }
    } catch (IOException failure) {
      LOG.debug("cannot close {}: {}", path, FileErrors.reason(failure));
    }
    journal = null;
  }

  /** Writes what is waiting, unless the disk takes long over it. */
  @Override
  public void close() {
    synchronized (this) {
      writer.execute(() -> catchUp(NEWS_DELAY));
      writer.execute(this::closeJournal);
      writer.shutdown();
    }
    if (!Uninterruptibles.awaitTerminationUninterruptibly(writer, CLOSE_TIMEOUT)) {
      LOG.warn("the disk does not answer, so {} may lack the latest events", path);
    }
  }
}
