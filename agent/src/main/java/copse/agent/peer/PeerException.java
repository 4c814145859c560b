package copse.agent.peer;

import copse.agent.wire.ValueCodec;
import io.netty.handler.codec.DecoderException;
import io.netty.handler.ssl.NotSslRecordException;
import java.io.IOException;
import java.util.Objects;
import javax.net.ssl.SSLException;

/** The end of a connection. The message is one printable line in which "it" is the peer. */
public final class PeerException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final Fault fault;

  public PeerException(Fault fault, String reason) {
    super(ValueCodec.printable(reason), null, false, false);
    this.fault = fault;
  }

  /** Explains whatever a channel's pipeline threw. */
  static PeerException of(Throwable thrown) {
    Throwable cause =
        thrown instanceof DecoderException && thrown.getCause() != null
            ? thrown.getCause()
            : thrown;
    if (cause instanceof PeerException known) {
      return known;
    }
    if (cause instanceof NotSslRecordException) {
      return new PeerException(Fault.CERTIFICATE, "it does not speak TLS; is it set to insecure?");
    }
    if (cause instanceof SSLException) {
      return new PeerException(Fault.CERTIFICATE, "TLS failed: " + rootMessage(cause));
    }
    return cause instanceof IOException
        ? new PeerException(Fault.CLOSED, "the connection broke")
        : new PeerException(Fault.MALFORMED, "it sent a bad message: " + rootMessage(cause));
  }

  private static String rootMessage(Throwable thrown) {
    Throwable root = thrown;
    while (root.getCause() != null) {
      root = root.getCause();
    }
    return Objects.requireNonNullElse(root.getMessage(), root.getClass().getSimpleName());
  }

  public Fault fault() {
    return fault;
  }

  public String reason() {
    return String.valueOf(getMessage());
  }
}
