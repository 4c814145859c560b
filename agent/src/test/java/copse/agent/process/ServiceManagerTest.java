package copse.agent.process;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.channel.epoll.Epoll;
import io.netty.channel.unix.DomainSocketAddress;
import io.netty.channel.unix.Socket;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ServiceManagerTest {
  @Test
  void systemdHearsOfEachStage(@TempDir Path directory) throws IOException {
    Epoll.ensureAvailability();
    String path = directory.resolve("notify").toString();
    Socket systemd = Socket.newSocketDomainDgram();
    try {
      systemd.bind(new DomainSocketAddress(path));
      ServiceManager manager = new ServiceManager(Map.of("NOTIFY_SOCKET", path));
      manager.ready();
      manager.alive();
      manager.stopping();
      for (String expected : List.of("READY=1", "WATCHDOG=1", "STOPPING=1")) {
        ByteBuffer buffer = ByteBuffer.allocateDirect(64);
        buffer.limit(systemd.read(buffer, 0, buffer.capacity()));
        assertThat(StandardCharsets.UTF_8.decode(buffer).toString()).isEqualTo(expected);
      }
    } finally {
      systemd.close();
    }
  }

  @ParameterizedTest
  @CsvSource({"3000000,1", "30000000,5", "0,5", "soon,5"})
  void thePulseKeepsWellAheadOfTheWatchdog(String micros, int seconds) {
    assertThat(new ServiceManager(Map.of("WATCHDOG_USEC", micros)).pulse()).hasSeconds(seconds);
  }
}
