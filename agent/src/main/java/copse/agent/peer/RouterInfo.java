package copse.agent.peer;

import copse.agent.config.RouterName;
import copse.agent.wire.ValueCodec;
import copse.core.value.Address;
import copse.core.value.Limits;
import copse.core.value.NodeId;
import java.util.List;
import java.util.stream.Stream;

/** What a router is called, and the loopback addresses it has besides the one that is its id. */
public record RouterInfo(NodeId id, String name, List<Address> furtherAddresses) {
  public RouterInfo {
    RouterName.check(name);
    if (furtherAddresses.size() >= Limits.PREFIXES_PER_MEMBER) {
      throw new IllegalArgumentException(name + " has too many addresses");
    }
    furtherAddresses = List.copyOf(furtherAddresses);
  }

  public static RouterInfo decode(copse.proto.peer.v1.Router wire) {
    return new RouterInfo(
        ValueCodec.decodeNode(wire.getAddress()),
        wire.getName(),
        wire.getFurtherAddressesList().stream().map(ValueCodec::decodeAddress).toList());
  }

  public copse.proto.peer.v1.Router encode() {
    var wire =
        copse.proto.peer.v1.Router.newBuilder().setAddress(ValueCodec.encode(id)).setName(name);
    furtherAddresses.forEach(address -> wire.addFurtherAddresses(ValueCodec.encode(address)));
    return wire.build();
  }

  /** Every loopback address, the id first. */
  public List<Address> addresses() {
    return Stream.concat(Stream.of(id.address()), furtherAddresses.stream()).toList();
  }

  @Override
  public String toString() {
    return name + " (" + id + ")";
  }
}
