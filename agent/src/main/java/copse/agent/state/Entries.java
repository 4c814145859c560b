package copse.agent.state;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import copse.agent.wire.GroupCodec;
import copse.agent.wire.LaterRelease;
import copse.agent.wire.ValueCodec;
import copse.core.group.GroupVersion;
import copse.core.group.Plan;
import copse.core.group.StoredGroup;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import copse.proto.state.v1.Blob;
import copse.proto.state.v1.Drained;
import copse.proto.state.v1.Entry;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.TimeUnit;

/** The entries of the journal, to and from the core's values. */
final class Entries {
  private Entries() {}

  /** What an entry is about. Of the entries with one key, the last counts. */
  record EntryKey(Entry.KindCase kind, String name) {
    static final EntryKey ROUTER = new EntryKey(Entry.KindCase.ROUTER, "");
    static final EntryKey DRAINED = new EntryKey(Entry.KindCase.DRAINED, "");

    static EntryKey group(GroupId id) {
      return new EntryKey(
          Entry.KindCase.GROUP, id.name() + " " + id.creator() + " " + id.createdMillis());
    }

    static EntryKey blob(String name) {
      return new EntryKey(Entry.KindCase.BLOB, name);
    }

    static EntryKey of(Entry entry) {
      return switch (entry.getKindCase()) {
        case ROUTER -> ROUTER;
        case GROUP -> group(ValueCodec.decode(entry.getGroup().getId()));
        case FORGOTTEN -> group(ValueCodec.decode(entry.getForgotten()));
        case DRAINED -> DRAINED;
        case BLOB -> blob(entry.getBlob().getKey());
        case KIND_NOT_SET -> throw new IllegalArgumentException("an entry is of no known kind");
      };
    }
  }

  static Entry router(NodeId self) {
    return Entry.newBuilder().setRouter(ValueCodec.encode(self)).build();
  }

  static Entry forgotten(GroupId id) {
    return Entry.newBuilder().setForgotten(ValueCodec.encode(id)).build();
  }

  static Entry drained(Set<NodeId> neighbours) {
    return Entry.newBuilder()
        .setDrained(
            Drained.newBuilder()
                .addAllNeighbours(ValueCodec.encodeNodes(new TreeSet<>(neighbours))))
        .build();
  }

  static Entry blob(String key, ByteString value) {
    return Entry.newBuilder().setBlob(Blob.newBuilder().setKey(key).setValue(value)).build();
  }

  static Entry group(StoredGroup group) {
    var wire =
        copse.proto.state.v1.StoredGroup.newBuilder()
            .setId(ValueCodec.encode(group.id()))
            .setCondition(GroupCodec.encode(group.condition()));
    group.version().map(GroupCodec::encode).ifPresent(wire::setCharter);
    group.plan().map(GroupCodec::encode).ifPresent(wire::setPlan);
    group.failed().forEach(link -> wire.addFailed(ValueCodec.encode(link)));
    group.prepared().map(GroupCodec::encode).ifPresent(wire::setPrepared);
    group
        .retiredAt()
        .ifPresent(
            time ->
                wire.setRetiredAtNanos(
                    TimeUnit.NANOSECONDS.convert(Duration.between(Instant.EPOCH, time))));
    wire.addAllOwed(ValueCodec.encodeNodes(new TreeSet<>(group.owed())));
    group.born().map(Instant::toEpochMilli).ifPresent(wire::setBornMillis);
    return Entry.newBuilder().setGroup(wire).build();
  }

  static Entry parse(byte[] record) {
    try {
      return Entry.parseFrom(record);
    } catch (InvalidProtocolBufferException malformed) {
      throw new IllegalArgumentException("an entry is malformed", malformed);
    }
  }

  /** Decodes the last entry of each key. */
  static Restored restore(Collection<byte[]> records) throws Journal.Unusable {
    List<StoredGroup> groups = new ArrayList<>();
    Set<NodeId> drained = new TreeSet<>();
    Map<String, ByteString> blobs = new TreeMap<>();
    for (byte[] record : records) {
      Entry entry = parse(record);
      if (entry.hasGroup()) {
        try {
          groups.add(decode(entry.getGroup()));
        } catch (IllegalArgumentException unfit) {
          throw unreadable(entry, unfit);
        }
      } else if (entry.hasDrained()) {
        drained.addAll(ValueCodec.decodeNodes(entry.getDrained().getNeighboursList()));
      } else if (entry.hasBlob()) {
        blobs.put(entry.getBlob().getKey(), entry.getBlob().getValue());
      }
    }
    return new Restored(groups, drained, blobs);
  }

  /** An entry that passed its checksum and holds something unknown is newer, not damaged. */
  static Journal.Unusable unreadable(Entry entry, IllegalArgumentException why) {
    return new Journal.Unusable(
        (LaterRelease.shows(entry) ? "is from a newer Copse: " : "is damaged: ")
            + why.getMessage());
  }

  private static StoredGroup decode(copse.proto.state.v1.StoredGroup wire) {
    Optional<Plan> plan =
        wire.hasPlan() ? Optional.of(GroupCodec.decode(wire.getPlan())) : Optional.empty();
    Optional<GroupVersion> version =
        wire.hasCharter() ? Optional.of(GroupCodec.decode(wire.getCharter())) : Optional.empty();
    Optional<GroupVersion> planned = plan.map(Plan::version);
    Set<NodeId> owed = new TreeSet<>(ValueCodec.decodeNodes(wire.getOwedList()));
    if (owed.isEmpty() && !wire.hasRetiredAtNanos()) {
      version.filter(GroupVersion::deleted).map(GroupVersion::keepers).ifPresent(owed::addAll);
    }
    return new StoredGroup(
        ValueCodec.decode(wire.getId()),
        version.equals(planned) ? planned : version,
        plan,
        GroupCodec.decode(wire.getCondition()),
        wire.hasPrepared() ? Optional.of(GroupCodec.decode(wire.getPrepared())) : Optional.empty(),
        wire.hasRetiredAtNanos()
            ? Optional.of(Instant.EPOCH.plusNanos(wire.getRetiredAtNanos()))
            : Optional.empty(),
        owed,
        wire.hasBornMillis()
            ? Optional.of(Instant.ofEpochMilli(wire.getBornMillis()))
            : Optional.empty(),
        ValueCodec.decodeLinks(wire.getFailedList()));
  }
}
