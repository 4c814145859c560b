package copse.allocator.probe;

import copse.allocator.layout.KernelNames;
import copse.allocator.nftables.Chain;
import copse.allocator.nftables.Chain.Hook;
import copse.allocator.nftables.Key;
import copse.allocator.nftables.Name;
import copse.allocator.nftables.NftTables;
import copse.allocator.nftables.Rule;
import copse.allocator.nftables.Rule.Meta;
import copse.allocator.nftables.SetType;
import copse.allocator.nftables.SetType.Part;
import copse.allocator.nftables.TableFamily;
import copse.allocator.nftables.Transaction;
import copse.allocator.nftables.Value;
import copse.allocator.rtnetlink.Family;
import copse.core.value.Address;
import copse.netlink.Bytes;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * An nftables table that notes each probe as it comes and as it goes, outside all other rules, and
 * drops it where it would leave the backbone.
 */
final class ProbeTable {
  /** How a probe's payload begins. Its {@link PacketId} follows. */
  static final byte[] MAGIC = "Copse?\r\n".getBytes(StandardCharsets.US_ASCII);

  private static final int UDP_HEADER_BYTES = 8;
  private static final byte UDP = 17;
  private static final int OUTERMOST = 2_000_000;
  private static final SetType PORTS =
      SetType.set(Name.inet("ports"), SetType.Kind.HASHED, Part.INTERFACE_INDEX);
  private static final SetType ARRIVED =
      SetType.set(Name.inet("arrived"), SetType.Kind.LEARNED, Part.WORD, Part.TIME);

  /** One packet, in four bytes: two of the run, and one each of the probe and the packet. */
  record PacketId(short run, int probe, int packet) {
    byte[] bytes() {
      return Bytes.struct(4).putShort(run).put((byte) probe).put((byte) packet).array();
    }

    static PacketId read(ByteBuffer from) {
      return new PacketId(
          from.getShort(), Byte.toUnsignedInt(from.get()), Byte.toUnsignedInt(from.get()));
    }
  }

  /**
   * A packet on its way out, or in to the router itself.
   *
   * @param device 0 for the router itself
   */
  record Exit(int device, int priority, long nanos, Address source) {}

  private final NftTables tables;

  ProbeTable(Netlink netfilter) {
    tables = new NftTables(netfilter, KernelNames.PROBE_TABLE);
  }

  void create(Set<Integer> backbone) throws KernelException {
    List<Rule> leaving = noteExit();
    leaving.add(ifProbe("not for a site").load(Meta.OUTPUT_INDEX).notIn(PORTS).drop());
    List<Rule> delivered = noteExit();
    delivered.add(ifProbe("not for a program").drop());
    List<Chain> chains =
        List.of(
            Chain.hooked(
                Name.inet("arriving"),
                Hook.prerouting(-OUTERMOST),
                List.of(loadId(ifProbe("note it")).load(Meta.TIME).record(ARRIVED))),
            Chain.hooked(Name.inet("delivered"), Hook.input(-OUTERMOST), delivered),
            Chain.hooked(Name.inet("leaving"), Hook.postrouting(OUTERMOST), leaving));
    Transaction transaction = tables.begin();
    transaction.putTable(TableFamily.INET);
    transaction.deleteTable(TableFamily.INET);
    transaction.putTable(TableFamily.INET);
    List.of(PORTS, ARRIVED, exits(Family.IPV4), exits(Family.IPV6)).forEach(transaction::putSet);
    Map<Key, Value> ports = new HashMap<>();
    backbone.forEach(device -> ports.put(new Key(PORTS, Bytes.u32(device)), Value.NONE));
    transaction.addElements(List.copyOf(ports.keySet()), ports);
    chains.forEach(transaction::putChain);
    chains.forEach(transaction::addRules);
    transaction.commit();
  }

  void delete() throws KernelException {
    tables.delete();
  }

  /** When each packet first came. */
  Map<PacketId, Long> arrivals() throws KernelException {
    Map<PacketId, Long> arrivals = new HashMap<>();
    tables.forEachElement(
        ARRIVED,
        (key, value) -> {
          ByteBuffer parts = key.parts();
          arrivals.merge(PacketId.read(parts), parts.getLong(), Math::min);
        });
    return arrivals;
  }

  Map<PacketId, List<Exit>> exits() throws KernelException {
    Map<PacketId, List<Exit>> exits = new HashMap<>();
    for (Family family : Family.values()) {
      byte[] source = new byte[Part.address(family).bytes()];
      tables.forEachElement(
          exits(family),
          (key, value) -> {
            ByteBuffer parts = key.parts();
            parts.get(parts.limit() - source.length, source);
            exits
                .computeIfAbsent(PacketId.read(parts), none -> new ArrayList<>())
                .add(new Exit(parts.getInt(), parts.getInt(), parts.getLong(), Address.of(source)));
          });
    }
    return exits;
  }

  private static SetType exits(Family family) {
    return SetType.set(
        Name.inet(family == Family.IPV4 ? "left4" : "left6"),
        SetType.Kind.LEARNED,
        Part.WORD,
        Part.INTERFACE_INDEX,
        Part.CLASS_ID,
        Part.TIME,
        Part.address(family));
  }

  private static List<Rule> noteExit() {
    List<Rule> rules = new ArrayList<>();
    for (Family family : Family.values()) {
      Rule rule = loadId(ifProbe("note it").load(Meta.FAMILY).is(family.number()));
      rule.load(Meta.OUTPUT_INDEX).load(Meta.PRIORITY).load(Meta.TIME);
      rules.add(
          rule.loadNetwork(family == Family.IPV4 ? 12 : 8, Part.address(family).bytes())
              .record(exits(family)));
    }
    return rules;
  }

  private static Rule ifProbe(String comment) {
    return new Rule(comment)
        .load(Meta.TRANSPORT)
        .is(UDP)
        .loadTransport(UDP_HEADER_BYTES, MAGIC.length)
        .is(MAGIC);
  }

  private static Rule loadId(Rule rule) {
    return rule.loadTransport(UDP_HEADER_BYTES + MAGIC.length, 4);
  }
}
