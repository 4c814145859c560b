package copse.agent.names;

import copse.agent.peer.RouterInfo;
import copse.agent.wire.ValueCodec;
import copse.core.value.NodeId;
import copse.proto.peer.v1.NameEntry;
import copse.proto.peer.v1.Names;
import java.nio.charset.StandardCharsets;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.OptionalLong;
import java.util.zip.CRC32;

/**
 * What a router's agent said of itself. It raises {@code version} at each change.
 *
 * @param loopbackCost what it adds to the metric of its own loopback
 */
public record Entry(RouterInfo router, long version, OptionalLong loopbackCost) {
  public Entry(RouterInfo router, long version) {
    this(router, version, OptionalLong.empty());
  }

  public static List<Entry> decode(Names wire) {
    return wire.getEntriesList().stream().map(Entry::decode).toList();
  }

  private static Entry decode(NameEntry wire) {
    return new Entry(
        RouterInfo.decode(wire.getRouter()),
        ValueCodec.decodeCounter(wire.getVersion()),
        wire.hasLoopbackCost()
            ? OptionalLong.of(ValueCodec.decodeDistance(wire.getLoopbackCost()).cost())
            : OptionalLong.empty());
  }

  public static Names encode(Collection<Entry> entries) {
    Names.Builder wire = Names.newBuilder();
    for (Entry entry : entries) {
      NameEntry.Builder one =
          wire.addEntriesBuilder().setRouter(entry.router.encode()).setVersion(entry.version);
      entry.loopbackCost.ifPresent(one::setLoopbackCost);
    }
    return wire.build();
  }

  NodeId id() {
    return router.id();
  }

  boolean supersedes(Entry other) {
    // An agent of the first release passes an entry on without its cost.
    return Comparator.comparingLong(Entry::version)
            .thenComparing(entry -> entry.router.name())
            .thenComparing(entry -> entry.loopbackCost.isPresent())
            .compare(this, other)
        > 0;
  }

  long checksum() {
    CRC32 crc = new CRC32();
    crc.update((id() + " " + router.name() + " " + version).getBytes(StandardCharsets.US_ASCII));
    return crc.getValue();
  }
}
