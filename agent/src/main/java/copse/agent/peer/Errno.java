package copse.agent.peer;

import io.netty.channel.unix.Errors;
import java.net.ConnectException;

/**
 * The kernel's reasons for a socket's failure that the agent tells apart. They are known by number,
 * since the C library words them in the language of the locale.
 */
enum Errno {
  EADDRINUSE(98),
  ECONNREFUSED(111);

  private final int number;

  Errno(int number) {
    this.number = number;
  }

  /** Whether this is why a call on one of Netty's native sockets failed. */
  boolean caused(Throwable failure) {
    if (failure instanceof Errors.NativeIoException call) {
      return call.expectedErr() == -number;
    }
    // Of a failed connect, Netty keeps the number only in the message.
    return failure instanceof ConnectException
        && String.valueOf(failure.getMessage()).contains("(-" + number + ")");
  }
}
