package copse.agent.neighbour;

import com.google.protobuf.ByteString;
import copse.agent.wire.ValueCodec;
import copse.core.value.Address;
import copse.proto.peer.v1.Frame;
import copse.proto.peer.v1.LinkReport;
import java.util.List;
import java.util.stream.Stream;

/**
 * What one end tells the other about their link.
 *
 * @param cost its IGP cost, or {@link Circuit#UNROUTED}
 * @param addresses those of its interface, up to a limit
 */
public record CircuitReport(long cost, List<Address> addresses) {
  static final CircuitReport NONE = new CircuitReport(Circuit.UNROUTED, List.of());
  private static final int ADDRESSES_PER_FAMILY = 16;

  /** Above any IGP's metric, and low enough that a path's sum stays a legal distance. */
  private static final long MAX_COST = 1L << 32;

  public CircuitReport {
    if (cost < 0 || cost > MAX_COST) {
      throw new IllegalArgumentException(cost + " is not a link's cost");
    }
    addresses =
        Stream.concat(
                addresses.stream().filter(Address::isV4).limit(ADDRESSES_PER_FAMILY),
                addresses.stream().filter(address -> !address.isV4()).limit(ADDRESSES_PER_FAMILY))
            .toList();
  }

  public static CircuitReport decode(LinkReport wire) {
    return decode(wire.getCost(), wire.getAddressesList());
  }

  static CircuitReport decode(long cost, List<ByteString> addresses) {
    return new CircuitReport(cost, addresses.stream().map(ValueCodec::decodeAddress).toList());
  }

  Frame encode() {
    LinkReport.Builder wire = LinkReport.newBuilder().setCost(cost);
    addresses.forEach(address -> wire.addAddresses(ValueCodec.encode(address)));
    return Frame.newBuilder().setLinkReport(wire).build();
  }
}
