package copse.agent.names;

import copse.agent.config.Config;
import copse.agent.peer.RouterInfo;
import copse.agent.wire.ValueCodec;
import copse.core.value.NodeId;
import copse.core.value.Tags;
import copse.proto.peer.v1.NameEntry;
import copse.proto.peer.v1.Names;
import java.nio.charset.StandardCharsets;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.zip.CRC32;

/**
 * What a router's agent said of itself. It raises {@code version} at each change.
 *
 * @param loopbackCost what it adds to the metric of its own loopback
 * @param tags those of its interfaces
 */
public record Entry(RouterInfo router, long version, OptionalLong loopbackCost, Set<String> tags) {
  public Entry {
    tags = Tags.sorted(tags);
  }

  public Entry(RouterInfo router, long version) {
    this(router, version, OptionalLong.empty(), Set.of());
  }

  public static List<Entry> decode(Names wire) {
    return wire.getEntriesList().stream().map(Entry::decode).toList();
  }

  private static Entry decode(NameEntry wire) {
    if (wire.getTagsCount() > Config.MOST_TAGS) {
      throw new IllegalArgumentException("more than " + Config.MOST_TAGS + " tags on a router");
    }
    return new Entry(
        RouterInfo.decode(wire.getRouter()),
        ValueCodec.decodeCounter(wire.getVersion()),
        wire.hasLoopbackCost()
            ? OptionalLong.of(ValueCodec.decodeDistance(wire.getLoopbackCost()).cost())
            : OptionalLong.empty(),
        Set.copyOf(wire.getTagsList().stream().map(Tags::parse).toList()));
  }

  public static Names encode(Collection<Entry> entries) {
    Names.Builder wire = Names.newBuilder();
    for (Entry entry : entries) {
      NameEntry.Builder one =
          wire.addEntriesBuilder().setRouter(entry.router.encode()).setVersion(entry.version);
      entry.loopbackCost.ifPresent(one::setLoopbackCost);
      one.addAllTags(entry.tags);
    }
    return wire.build();
  }

  NodeId id() {
    return router.id();
  }

  boolean supersedes(Entry other) {
    // An agent of an earlier release passes an entry on without its tags, or its cost too.
    return Comparator.comparingLong(Entry::version)
            .thenComparing(entry -> entry.router.name())
            .thenComparing(entry -> entry.loopbackCost.isPresent())
            .thenComparing(entry -> !entry.tags.isEmpty())
            .compare(this, other)
        > 0;
  }

  long checksum() {
    StringBuilder text = new StringBuilder(id() + " " + router.name() + " " + version);
    tags.forEach(tag -> text.append(' ').append(tag));
    CRC32 crc = new CRC32();
    crc.update(text.toString().getBytes(StandardCharsets.US_ASCII));
    return crc.getValue();
  }
}
