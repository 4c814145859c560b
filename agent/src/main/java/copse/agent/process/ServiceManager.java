package copse.agent.process;

import io.netty.channel.epoll.Epoll;
import io.netty.channel.unix.Socket;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Speaks sd_notify(3) to systemd, and does nothing under any other parent. No call blocks. */
public final class ServiceManager {
  private static final Duration USUAL_PULSE = Duration.ofSeconds(5);
  private static final Logger LOG = LoggerFactory.getLogger(ServiceManager.class);

  private final Optional<String> socket;
  private final Duration pulse;

  public ServiceManager(Map<String, String> environment) {
    socket = Optional.ofNullable(environment.get("NOTIFY_SOCKET"));
    pulse =
        Optional.ofNullable(environment.get("WATCHDOG_USEC"))
            .filter(micros -> micros.matches("[1-9]\\d{0,14}"))
            .map(micros -> Duration.ofNanos(1000 * Long.parseLong(micros)).dividedBy(3))
            .filter(third -> third.compareTo(USUAL_PULSE) < 0)
            .orElse(USUAL_PULSE);
  }

  /** How often to call {@link #alive}. */
  public Duration pulse() {
    return pulse;
  }

  public void ready() {
    send("READY=1");
  }

  public void alive() {
    send("WATCHDOG=1");
  }

  public void stopping() {
    send("STOPPING=1");
  }

  private void send(String message) {
    if (socket.isEmpty()) {
      return;
    }
    Epoll.ensureAvailability();
    byte[] address = socket.get().replaceFirst("^@", "\0").getBytes(StandardCharsets.UTF_8);
    ByteBuffer bytes =
        ByteBuffer.allocateDirect(message.length()).put(message.getBytes(StandardCharsets.UTF_8));
    try {
      Socket sender = Socket.newSocketDomainDgram();
      try {
        sender.sendToDomainSocket(bytes, 0, bytes.position(), address);
      } finally {
        sender.close();
      }
    } catch (IOException failure) {
      LOG.warn("cannot notify systemd at {}: {}", socket.get(), failure.getMessage());
    }
  }
}
