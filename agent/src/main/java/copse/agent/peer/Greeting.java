package copse.agent.peer;

import copse.agent.wire.ValueCodec;
import copse.core.value.Features;
import copse.proto.peer.v1.Frame;
import copse.proto.peer.v1.Hello;
import java.util.regex.Pattern;

/**
 * The first thing each end says.
 *
 * @param port the sender's name for its interface
 * @param dialledMillis when the sender dialled, by its own clock; 0 if it accepted
 * @param features what the sender can do
 */
public record Greeting(RouterInfo router, String port, long dialledMillis, Features features) {
  static final int VERSION = 1;
  private static final Pattern PORT = Pattern.compile("\\p{Graph}{1,15}");

  /** From this agent. */
  public Greeting(RouterInfo router, String port, long dialledMillis) {
    this(router, port, dialledMillis, Features.SUPPORTED);
  }

  /** Reads a connection's first frame. */
  public static Greeting decode(Frame frame) {
    if (!frame.hasHello()) {
      throw new PeerException(Fault.MALFORMED, "it did not open with a hello");
    }
    Hello hello = frame.getHello();
    long oldest = Integer.toUnsignedLong(hello.getOldestVersion());
    long newest = Integer.toUnsignedLong(hello.getNewestVersion());
    if (oldest > VERSION || newest < VERSION) {
      throw new PeerException(
          Fault.VERSION,
          "it speaks protocol versions "
              + oldest
              + " to "
              + newest
              + " and this agent "
              + VERSION
              + "; upgrade the older one");
    }
    if (!PORT.matcher(hello.getPort()).matches()) {
      throw new PeerException(Fault.MALFORMED, "its hello names no valid interface");
    }
    return new Greeting(
        RouterInfo.decode(hello.getRouter()),
        hello.getPort(),
        ValueCodec.decodeCounter(hello.getDialledMillis()),
        Features.of(hello.getFeaturesList()));
  }

  public Frame encode() {
    return Frame.newBuilder()
        .setHello(
            Hello.newBuilder()
                .setOldestVersion(VERSION)
                .setNewestVersion(VERSION)
                .setRouter(router.encode())
                .setPort(port)
                .setDialledMillis(dialledMillis)
                .addAllFeatures(features.names())
                .setClockMillis(System.currentTimeMillis()))
        .build();
  }
}
