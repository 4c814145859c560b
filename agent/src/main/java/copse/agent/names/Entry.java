package copse.agent.names;

import copse.agent.peer.RouterInfo;
import copse.agent.wire.ValueCodec;
import copse.core.value.NodeId;
import copse.proto.peer.v1.NameEntry;
import copse.proto.peer.v1.Names;
import java.nio.charset.StandardCharsets;
import java.util.Collection;
import java.util.List;
import java.util.zip.CRC32;

/** What a router's agent said of itself. It raises {@code version} at each change. */
public record Entry(RouterInfo router, long version) {
  public static List<Entry> decode(Names wire) {
    return wire.getEntriesList().stream().map(Entry::decode).toList();
  }

  private static Entry decode(NameEntry wire) {
    return new Entry(
        RouterInfo.decode(wire.getRouter()), ValueCodec.decodeCounter(wire.getVersion()));
  }

  public static Names encode(Collection<Entry> entries) {
    Names.Builder wire = Names.newBuilder();
    for (Entry entry : entries) {
      wire.addEntriesBuilder().setRouter(entry.router.encode()).setVersion(entry.version);
    }
    return wire.build();
  }

  NodeId id() {
    return router.id();
  }

  boolean supersedes(Entry other) {
    return version == other.version
        ? router.name().compareTo(other.router.name()) > 0
        : version > other.version;
  }

  long checksum() {
    CRC32 crc = new CRC32();
    crc.update((id() + " " + router.name() + " " + version).getBytes(StandardCharsets.US_ASCII));
    return crc.getValue();
  }
}
