package copse.agent.peer;

import copse.agent.wire.ProtocolWords;
import copse.agent.wire.ValueCodec;
import copse.core.value.Protocol;
import copse.proto.peer.v1.Frame;
import copse.proto.peer.v1.Hello;
import java.util.regex.Pattern;

/**
 * The first thing each end says.
 *
 * @param port the sender's name for its interface
 * @param dialledMillis when the sender dialled, by its own clock; 0 if it accepted
 * @param protocol the sender's number
 */
public record Greeting(RouterInfo router, String port, long dialledMillis, int protocol) {

  private static final Pattern PORT = Pattern.compile("\\p{Graph}{1,15}");

  /** From this agent. */
  public Greeting(RouterInfo router, String port, long dialledMillis) {
    this(router, port, dialledMillis, Protocol.NUMBER);
  }

  /** Reads a connection's first frame. */
  public static Greeting decode(Frame frame) {
    if (!frame.hasHello()) {
      throw new PeerException(Fault.MALFORMED, "it did not open with a hello");
    }
    Hello hello = frame.getHello();
    long oldest = Integer.toUnsignedLong(hello.getOldestVersion());
    long newest = Integer.toUnsignedLong(hello.getNewestVersion());
    if (oldest > Protocol.NUMBER || newest < Protocol.OLDEST) {
      throw new PeerException(
          Fault.VERSION,
          "it speaks protocol versions "
              + oldest
              + " to "
              + newest
              + " and this agent "
              + Protocol.OLDEST
              + " to "
              + Protocol.NUMBER
              + "; upgrade the older one");
    }
    if (!PORT.matcher(hello.getPort()).matches()) {
      throw new PeerException(Fault.MALFORMED, "its hello names no valid interface");
    }
    return new Greeting(
        RouterInfo.decode(hello.getRouter()),
        hello.getPort(),
        ValueCodec.decodeCounter(hello.getDialledMillis()),
        (int) Math.min(newest, Integer.MAX_VALUE));
  }

  public Frame encode() {
    return Frame.newBuilder()
        .setHello(
            Hello.newBuilder()
                .setOldestVersion(Protocol.OLDEST)
                .setNewestVersion(Protocol.NUMBER)
                .setRouter(router.encode())
                .setPort(port)
                .setDialledMillis(dialledMillis)
                .addAllFeatures(ProtocolWords.OFFERED)
                .setClockMillis(System.currentTimeMillis()))
        .build();
  }
}
