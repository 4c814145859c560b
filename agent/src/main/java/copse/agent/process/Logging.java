package copse.agent.process;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import ch.qos.logback.classic.util.LevelToSyslogSeverity;
import copse.agent.config.Config;
import copse.agent.wire.ValueCodec;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.bridge.SLF4JBridgeHandler;

/**
 * Logs one line an event to standard error: with a priority for the journal, else with a time. A
 * thread of its own writes them, so logging never waits.
 */
public final class Logging {
  private static final Duration PATIENCE = Duration.ofSeconds(2);
  private static final boolean JOURNAL = toJournal();
  private static final LogQueue QUEUE = new LogQueue(event -> System.err.print(lines(event)));

  private Logging() {}

  public static void start() {
    LoggerContext context = context();
    context.reset();
    QUEUE.setContext(context);
    QUEUE.start();
    context.getLogger(Logger.ROOT_LOGGER_NAME).addAppender(QUEUE);
    context.getLogger(Logger.ROOT_LOGGER_NAME).setLevel(Level.WARN);
    SLF4JBridgeHandler.removeHandlersForRootLogger();
    SLF4JBridgeHandler.install();
  }

  /**
   * Waits until all that was logged is written, but no longer than two seconds. It must come before
   * the process ends, by whatever way.
   */
  public static void flush() {
    try {
      QUEUE.flush(PATIENCE);
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  /** Sets the level of Copse's own messages. Libraries log only their warnings. */
  public static void level(Config.LogLevel level) {
    context().getLogger("copse").setLevel(Level.valueOf(level.name()));
  }

  private static LoggerContext context() {
    return (LoggerContext) LoggerFactory.getILoggerFactory();
  }

  /** The variable is inherited, so systemd has it name the stream that it means. */
  private static boolean toJournal() {
    String stream = System.getenv("JOURNAL_STREAM");
    if (stream == null) {
      return false;
    }
    try {
      Map<String, Object> stderr = Files.readAttributes(Path.of("/proc/self/fd/2"), "unix:dev,ino");
      return stream.equals(stderr.get("dev") + ":" + stderr.get("ino"));
    } catch (IOException hidden) {
      return true;
    }
  }

  private static String lines(ILoggingEvent event) {
    String prefix =
        JOURNAL
            ? "<" + LevelToSyslogSeverity.convert(event) + ">"
            : Instant.ofEpochMilli(event.getTimeStamp()) + " " + event.getLevel() + " ";
    Stream<String> trace =
        event.getThrowableProxy() == null
            ? Stream.empty()
            : ThrowableProxyUtil.asString(event.getThrowableProxy()).lines();
    return Stream.concat(Stream.of(String.valueOf(event.getFormattedMessage())), trace)
        .map(line -> prefix + ValueCodec.printable(line) + "\n")
        .collect(Collectors.joining());
  }
}
