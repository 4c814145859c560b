package copse.agent.state;

import copse.agent.state.Entries.EntryKey;
import copse.agent.wire.ValueCodec;
import copse.core.value.Limits;
import copse.core.value.NodeId;
import copse.proto.state.v1.Entry;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The latest entry for each key, kept in a journal. A change costs one append. Once most of the
 * journal is outdated it is written anew, so the cost per change does not grow with the groups. One
 * thread calls everything but {@link #sync}.
 */
final class StateFile implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(StateFile.class);
  private static final long LEAST_BYTES_TO_COMPACT = 256 << 10;
  private static final int GROWTH_BEFORE_COMPACTION = 3;

  private final Path file;

  /** In the order of first mention, so the router's entry leads. */
  private final Map<EntryKey, byte[]> live;

  private final Map<EntryKey, byte[]> unwritten = new LinkedHashMap<>();

  private volatile Journal journal;
  private long compactAtBytes;

  /** After a failed sync the kernel may have dropped the pages, so only a new file is safe. */
  private volatile boolean suspect;

  private StateFile(Path file, Map<EntryKey, byte[]> live, Journal journal) {

    this.file = file;
    this.live = live;
    this.journal = journal;

    compactAtBytes = limitFor(live.values().stream().mapToLong(record -> record.length).sum());
  }

  static StateFile open(Path file, NodeId self) throws IOException {
    Map<EntryKey, byte[]> live = new LinkedHashMap<>();
    if (Files.notExists(file)) {
      live.put(EntryKey.ROUTER, Entries.router(self).toByteArray());
      return new StateFile(file, live, Journal.create(file, Journal.NEWEST_FORMAT, live.values()));
    }
    return new StateFile(file, live, Journal.open(file, record -> replay(record, self, live)));
  }

  private static void replay(byte[] record, NodeId self, Map<EntryKey, byte[]> live)
      throws Journal.Unusable {
    Entry entry = Entry.getDefaultInstance();
    try {
      entry = Entries.parse(record);
      if (entry.hasRouter() && !ValueCodec.decodeNode(entry.getRouter()).equals(self)) {
        throw new Journal.Unusable(
            "belongs to the router "
                + ValueCodec.decodeNode(entry.getRouter())
                + ", but this one's address is "
                + self);
      }
      if (entry.hasForgotten()) {
        live.remove(EntryKey.of(entry));
      } else {
        live.put(EntryKey.of(entry), record);
      }
    } catch (IllegalArgumentException unfit) {
      throw Entries.unreadable(entry, unfit);
    }
  }

  Restored contents() throws Journal.Unusable {
    try {
      return Entries.restore(live.values());
    } catch (IllegalArgumentException unfit) {
      throw new Journal.Unusable("is damaged: " + unfit.getMessage());
    }
  }

  /** Takes an entry for the next {@link #flush}, unless it changes nothing. */
  void put(EntryKey key, Entry entry) {
    byte[] record = entry.toByteArray();
    boolean changed =
        entry.hasForgotten()
            ? live.remove(key) != null
            : !Arrays.equals(live.put(key, record), record);
    if (changed) {

      unwritten.put(key, record);
    }
  }

  /**
   * Writes what was put. After a failure the file holds the old state, and a later call catches up.
   */
  void flush() throws IOException {
    // While the disk is full, groups that come and go would pile up here without bound.
    if (unwritten.size() > live.size() + Limits.GROUPS_PER_ROUTER) {
      suspect = true;
      unwritten.clear();
    }
    if (suspect || journal.format() != Journal.NEWEST_FORMAT) {
      rewrite();
      unwritten.clear();
    } else if (!unwritten.isEmpty()) {
      journal.append(unwritten.values());
      unwritten.clear();
    }
  }

  /** Call after a flush that succeeded. A failure loses nothing, and only puts the next try off. */
  void compactIfDue() {
    if (journal.bytes() >= compactAtBytes) {
      try {
        rewrite();
      } catch (IOException failure) {
        LOG.warn("cannot compact {}: {}", file, FileErrors.reason(failure));
        compactAtBytes = journal.bytes() + LEAST_BYTES_TO_COMPACT;
      }
    }
  }

  void sync() throws IOException {
    try {
      journal.sync();
    } catch (IOException failure) {
      suspect = true;
      throw failure;
    }
  }

  private void rewrite() throws IOException {
    Journal old = journal;
    journal = Journal.create(file, Journal.NEWEST_FORMAT, live.values());
    suspect = false;
    compactAtBytes = limitFor(journal.bytes());
    old.close();
  }

  private static long limitFor(long liveBytes) {
    return Math.max(LEAST_BYTES_TO_COMPACT, GROWTH_BEFORE_COMPACTION * liveBytes);
  }

  @Override
  public void close() throws IOException {
    journal.close();
  }
}
