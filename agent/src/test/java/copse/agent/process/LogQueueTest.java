package copse.agent.process;

import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.spi.LoggingEvent;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** The output blocks until a test lets it go. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class LogQueueTest {
  private static final Duration LONG = Duration.ofSeconds(30);
  private static final int FLOOD = 100_000;

  private final CompletableFuture<Boolean> blocked = new CompletableFuture<>();
  private final CompletableFuture<Boolean> readerBack = new CompletableFuture<>();
  private final List<String> written = new ArrayList<>();
  private final LogQueue queue =
      new LogQueue(
          event -> {
            blocked.complete(true);
            readerBack.join();
            written.add(event.getFormattedMessage());
          });

  @BeforeEach
  void block() {
    queue.start();
    log(Level.INFO, "first");
    blocked.join();
  }

  private void log(Level level, String message, Object... arguments) {
    LoggingEvent event = new LoggingEvent();
    event.setLevel(level);
    event.setMessage(message);
    event.setArgumentArray(arguments);
    queue.doAppend(event);
  }

  private void readAll() throws InterruptedException {
    readerBack.complete(true);
    assertThat(queue.flush(LONG)).isTrue();
  }

  @Test
  void everyLineIsWrittenInOrderOrCounted() throws InterruptedException {
    IntStream.range(0, FLOOD).forEach(number -> log(Level.INFO, "line {}", number));
    readAll();

    int kept = written.size() - 2;
    assertThat(kept).isBetween(3 * 4096, FLOOD / 2);
    assertThat(written.subList(1, kept + 1))
        .isEqualTo(IntStream.range(0, kept).mapToObj(number -> "line " + number).toList());
    assertThat(written.get(kept + 1)).startsWith("dropped " + (FLOOD - kept) + " lines");
  }

  @Test
  void longLinesAreBoundedByTheirSize() throws InterruptedException {
    IntStream.range(0, 100).forEach(number -> log(Level.INFO, "x".repeat(1 << 20)));
    readAll();
    assertThat(String.join("", written).length()).isLessThan(LogQueue.MAX_BYTES);
  }

  @Test
  void anErrorGetsThroughAFlood() throws InterruptedException {
    IntStream.range(0, FLOOD).forEach(number -> log(Level.DEBUG, "noise"));
    log(Level.ERROR, "why the agent stops");
    readAll();
    assertThat(written).endsWith("why the agent stops");
    assertThat(written.get(written.size() - 2)).startsWith("dropped ");
  }

  @Test
  void aLineShowsItsArgumentsAsTheyWere() throws InterruptedException {
    StringBuilder state = new StringBuilder("up");
    log(Level.INFO, "it is {}", state);
    state.append(" no more");
    readAll();
    assertThat(written).containsExactly("first", "it is up");
  }

  @Test
  void flushingGivesUpOnAnOutputThatNobodyReads() throws InterruptedException {
    assertThat(queue.flush(Duration.ofMillis(20))).isFalse();
    readAll();
  }
}
