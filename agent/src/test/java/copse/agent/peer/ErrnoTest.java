package copse.agent.peer;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.channel.ConnectTimeoutException;
import java.net.ConnectException;
import org.junit.jupiter.api.Test;

/** {@link TransportTest} holds that real sockets fail in this form. */
class ErrnoTest {
  @Test
  void aRefusalIsKnownInAnyLanguage() {
    Exception german =
        new ConnectException("finishConnect(..) failed with error(-111): Verbindung abgelehnt");
    assertThat(Errno.ECONNREFUSED.caused(german)).isTrue();
    assertThat(Errno.EADDRINUSE.caused(german)).isFalse();
  }

  @Test
  void wordsAloneProveNothing() {
    assertThat(Errno.ECONNREFUSED.caused(new ConnectTimeoutException("refused:111"))).isFalse();
    assertThat(Errno.ECONNREFUSED.caused(new ConnectException())).isFalse();
  }
}
