package copse.agent.process;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.LoggingEvent;
import ch.qos.logback.core.UnsynchronizedAppenderBase;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Stands between those who log and an output that may block, such as a pipe that nobody reads. What
 * does not fit is dropped, and a line in its place says how much. Logback's own asynchronous
 * appender drops without counting, and bounds events but not their size.
 */
final class LogQueue extends UnsynchronizedAppenderBase<ILoggingEvent> {
  /** Holds a few lines for each of a router's 4,096 groups, which one cut can cause. */
  static final int MAX_BYTES = 4 << 20;

  /** Errors may use this much more, so that the reason for a stop is not crowded out. */
  private static final int ERROR_RESERVE_BYTES = 256 << 10;

  private static final int EVENT_BYTES = 200;
  private static final int TRACE_BYTES = 4096;

  private final Consumer<ILoggingEvent> output;
  private final Executor writer = Background.thread("copse-log");
  private final Queue<ILoggingEvent> waiting = new ArrayDeque<>();
  private long waitingBytes;
  private long dropped;
  private boolean writing;

  LogQueue(Consumer<ILoggingEvent> output) {
    this.output = output;
  }

  @Override
  protected void append(ILoggingEvent event) {
    // This words the message now, while its arguments are as the caller meant them.
    int bytes = size(event);
    int limit = MAX_BYTES + (event.getLevel().equals(Level.ERROR) ? ERROR_RESERVE_BYTES : 0);
    synchronized (this) {
      if (waitingBytes + bytes > limit) {
        dropped++;
      } else {
        reportDropped();
        add(event);
      }
      if (!writing) {
        writing = true;
        writer.execute(this::write);
      }
    }
  }

  /** Waits until all is written, and returns false if the output took too long for that. */
  synchronized boolean flush(Duration patience) throws InterruptedException {
    long deadline = System.nanoTime() + patience.toNanos();
    while (writing && deadline - System.nanoTime() > 0) {
      TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
    }
    return !writing;
  }

  private void write() {
    for (ILoggingEvent event = next(); event != null; event = next()) {
      output.accept(event);
    }
  }

  private synchronized @Nullable ILoggingEvent next() {
    if (waiting.isEmpty()) {
      reportDropped();
    }
    ILoggingEvent event = waiting.poll();
    if (event == null) {
      writing = false;
      notifyAll();
    } else {
      waitingBytes -= size(event);
    }
    return event;
  }

  private void reportDropped() {
    if (dropped > 0) {
      LoggingEvent notice = new LoggingEvent();
      notice.setLevel(Level.WARN);
      notice.setInstant(Instant.now());
      notice.setMessage("dropped " + dropped + " lines here, because the log was not read in time");
      dropped = 0;
      add(notice);
    }
  }

  private void add(ILoggingEvent event) {
    waiting.add(event);
    waitingBytes += size(event);
  }

  private static int size(ILoggingEvent event) {
    return EVENT_BYTES
        + String.valueOf(event.getFormattedMessage()).length()
        + (event.getThrowableProxy() == null ? 0 : TRACE_BYTES);
  }
}
