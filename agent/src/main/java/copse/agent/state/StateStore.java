package copse.agent.state;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import com.google.protobuf.ByteString;
import copse.agent.state.Entries.EntryKey;
import copse.core.group.StoredGroup;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import copse.proto.state.v1.Entry;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Saves an agent's state without blocking the caller, who may be on any thread.
 *
 * <p>Each future completes, in the order of the calls and on the store's own thread, once the value
 * would survive the process. About a second later, or after {@link #flush}, it would survive a loss
 * of power too. If the write fails, the future fails with an IOException fit to show, the file
 * holds the earlier state, and the write is tried again until it works or a later value replaces
 * it.
 */
public final class StateStore implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(StateStore.class);
  private static final Duration SYNC_DELAY = Duration.ofSeconds(1);
  private static final Duration RETRY_DELAY = Duration.ofSeconds(1);
  private static final Duration CLOSE_TIMEOUT = Duration.ofSeconds(10);
  private static final int MAX_WAITING = 65_536;

  private record Write(EntryKey key, Supplier<Entry> entry, CompletableFuture<Void> done) {}

  private final Path path;
  private final FileChannel lock;
  private final StateFile file;
  private final ScheduledThreadPoolExecutor writer = thread("state-writer");

  /** Apart from the writer, so that a slow disk's sync holds up no acknowledgement. */
  private final ScheduledThreadPoolExecutor syncer = thread("state-sync");

  // Guarded by this.
  private @Nullable Restored restored;
  private List<Write> waiting = new ArrayList<>();
  private boolean syncPlanned;
  private boolean retryPlanned;
  private boolean closed;

  /** The writer's own: whether the last write failed. */
  private boolean failing;

  private StateStore(Path path, FileChannel lock, StateFile file, Restored restored) {
    this.path = path;
    this.lock = lock;
    this.file = file;
    this.restored = restored;
  }

  /** Opens or creates the state in a directory, which no other agent may be using. */
  public static StateStore open(Path directory, NodeId self) throws IOException {
    Path path = directory.resolve("state");
    Deque<Closeable> opened = new ArrayDeque<>();
    try {
      FileChannel lock =
          FileChannel.open(Files.createDirectories(directory).resolve("lock"), CREATE, WRITE);
      opened.push(lock);
      acquire(lock);
      StateFile file = StateFile.open(path, self);
      opened.push(file);
      StateStore store = new StateStore(path, lock, file, file.contents());
      opened.clear();
      return store;
    } catch (Journal.Unusable unusable) {
      throw new IOException(
          "the state file "
              + path
              + " "
              + unusable.getMessage()
              + ". It has been left as it is. To start without it, move it away.",
          unusable);
    } catch (IOException failure) {
      throw new IOException(
          "cannot use the state file " + path + ": " + FileErrors.reason(failure), failure);
    } finally {
      for (Closeable resource : opened) {
        resource.close();
      }
    }
  }

  private static void acquire(FileChannel lock) throws IOException {
    String taken = "another agent is using it";
    try {
      if (lock.tryLock() == null) {
        throw new IOException(taken);
      }
    } catch (OverlappingFileLockException sameProcess) {
      throw new IOException(taken, sameProcess);
    }
  }

  /** What the file held. It can be had once, so that the store keeps no second copy. */
  public synchronized Restored restored() {
    Restored contents = Objects.requireNonNull(restored, "the restored state was taken already");
    restored = null;
    return contents;
  }

  /** Saves a group, or forgets it. */
  public CompletableFuture<Void> store(GroupId id, Optional<StoredGroup> state) {
    return submit(
        EntryKey.group(id), () -> state.map(Entries::group).orElseGet(() -> Entries.forgotten(id)));
  }

  public CompletableFuture<Void> storeDrained(Set<NodeId> neighbours) {
    Entry entry = Entries.drained(neighbours);
    return submit(EntryKey.DRAINED, () -> entry);
  }

  /** Saves a small value that another part of the agent has encoded. */
  public CompletableFuture<Void> storeBlob(String key, ByteString value) {
    return submit(EntryKey.blob(key), () -> Entries.blob(key, value));
  }

  /** Completes once all that was saved before has reached the disk. Callers share one sync. */
  public synchronized CompletableFuture<Void> flush() {
    if (closed) {
      return CompletableFuture.failedFuture(cannotWrite("the agent is stopping"));
    }
    return CompletableFuture.supplyAsync(() -> !failing, writer)
        .thenAcceptAsync(
            written -> {
              if (!written || !sync()) {
                throw new CompletionException(cannotWrite("the disk failed; the log says how"));
              }
            },
            syncer);
  }

  private synchronized CompletableFuture<Void> submit(EntryKey key, Supplier<Entry> entry) {
    if (closed || waiting.size() >= MAX_WAITING) {
      return CompletableFuture.failedFuture(
          cannotWrite(closed ? "the agent is stopping" : "the disk does not keep up"));
    }
    Write write = new Write(key, entry, new CompletableFuture<>());
    waiting.add(write);
    if (waiting.size() == 1) {
      writer.execute(this::writeBatch);
    }
    return write.done();
  }

  private synchronized List<Write> takeBatch() {
    List<Write> batch = waiting;
    waiting = new ArrayList<>();
    return batch;
  }

  private void writeBatch() {
    List<Write> batch = takeBatch();
    Map<EntryKey, Supplier<Entry>> latest = new LinkedHashMap<>();
    batch.forEach(write -> latest.put(write.key(), write.entry()));
    try {
      latest.forEach((key, entry) -> file.put(key, entry.get()));
      file.flush();
    } catch (IOException | RuntimeException failure) {
      IOException error =
          cannotWrite(
              failure instanceof IOException io ? FileErrors.reason(io) : failure.toString());
      if (!failing) {
        LOG.error(
            "{}; the earlier state is kept, and the write will be tried again", error.getMessage());
      }
      failing = true;
      batch.forEach(write -> write.done().completeExceptionally(error));
      planRetry();
      return;
    }
    if (failing) {
      LOG.info("the state file {} is up to date again", path);
    }
    failing = false;
    batch.forEach(write -> write.done().complete(null));
    file.compactIfDue();
    planSync();
  }

  private IOException cannotWrite(String reason) {
    return new IOException("cannot write the state file " + path + ": " + reason);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // the task reports its own failure
  private synchronized void planRetry() {
    if (!retryPlanned && !closed) {
      retryPlanned = true;
      writer.schedule(this::retry, RETRY_DELAY.toMillis(), MILLISECONDS);
    }
  }

  private void retry() {
    synchronized (this) {
      retryPlanned = false;
    }
    writeBatch();
  }

  @SuppressWarnings("FutureReturnValueIgnored") // the task reports its own failure
  private synchronized void planSync() {
    if (!syncPlanned && !closed) {
      syncPlanned = true;
      syncer.schedule(this::syncAsPlanned, SYNC_DELAY.toMillis(), MILLISECONDS);
    }
  }

  private void syncAsPlanned() {
    synchronized (this) {
      syncPlanned = false;
    }
    sync();
  }

  private boolean sync() {
    try {
      file.sync();
      return true;
    } catch (IOException failure) {
      LOG.error(
          "cannot sync the state file {}: {}; it will be written anew",
          path,
          FileErrors.reason(failure));
      planRetry();
      return false;
    }
  }

  /** Writes and syncs what is waiting, then frees the directory. */
  @Override
  public void close() throws IOException {
    synchronized (this) {
      if (closed) {
        return;
      }
      closed = true;
    }
    writer.execute(this::writeBatch);
    writer.shutdown();
    syncer.shutdown();
    try (lock;
        file) {
      if (!writer.awaitTermination(CLOSE_TIMEOUT.toMillis(), MILLISECONDS)) {
        throw cannotWrite("the disk does not answer");
      }
      file.sync();
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  static ScheduledThreadPoolExecutor thread(String name) {
    var executor =
        new ScheduledThreadPoolExecutor(
            1,
            task -> {
              Thread thread = new Thread(task, name);
              thread.setDaemon(true);
              return thread;
            });
    executor.setExecuteExistingDelayedTasksAfterShutdownPolicy(false);
    return executor;
  }
}
