package copse.allocator.classify;

import copse.allocator.nftables.Name;
import copse.allocator.nftables.Rule;
import copse.allocator.nftables.Rule.Meta;
import copse.allocator.nftables.SetType;
import copse.allocator.nftables.SetType.Part;
import copse.allocator.rtnetlink.Family;
import copse.netlink.Bytes;

/** Where an IP header has the fields that the rules read and write. */
enum Header {
  IPV4(Family.IPV4, 12, 8, 18),
  IPV6(Family.IPV6, 8, 7, 22);

  private static final int DSCP_BITS = 0x3f;

  private final Family family;
  private final int sourceAt;
  private final int ttlAt;

  /** How far the DSCP lies from the end of the first four bytes. */
  private final int dscpShift;

  Header(Family family, int sourceAt, int ttlAt, int dscpShift) {
    this.family = family;
    this.sourceAt = sourceAt;
    this.ttlAt = ttlAt;
    this.dscpShift = dscpShift;
  }

  static Header of(Family family) {
    return family == Family.IPV4 ? IPV4 : IPV6;
  }

  /** The digit that ends the names of this family's sets. */
  String version() {
    return this == IPV4 ? "4" : "6";
  }

  Part address() {
    return Part.address(family);
  }

  /** Begins a rule for this family's packets. */
  Rule rule(String comment) {
    return new Rule(family + ": " + comment).load(Meta.FAMILY).is(family.number());
  }

  Rule loadSource(Rule rule) {
    return rule.loadNetwork(sourceAt, address().bytes());
  }

  Rule loadDestination(Rule rule) {
    return rule.loadNetwork(sourceAt + address().bytes(), address().bytes());
  }

  Rule loadTtl(Rule rule) {
    return rule.loadNetwork(ttlAt, 1);
  }

  Rule loadDscp(Rule rule) {
    return rule.loadNetwork(0, 4).bits(dscp(DSCP_BITS), new byte[4]);
  }

  /** A DSCP, as {@link #loadDscp} gives it. */
  byte[] dscp(int value) {
    return Bytes.be32(value << dscpShift);
  }

  Rule ifFirstFragment() {
    return loadFragmentBits(rule("a first fragment"), 0x2000, 0x0001).isNot(new byte[2]);
  }

  Rule ifLaterFragment() {
    return loadFragmentBits(rule("a later fragment"), 0x1fff, 0xfff8).isNot(new byte[2]);
  }

  /** Loads what all fragments of a datagram have in common, as the key of {@link #datagrams}. */
  Rule loadDatagram(Rule rule) {
    loadDestination(loadSource(rule));
    return this == IPV4
        ? rule.loadNetwork(4, 2).loadNetwork(9, 1)
        : rule.loadFragmentHeader(4, 4).loadFragmentHeader(0, 1);
  }

  /** The ticket of each datagram whose first fragment has just matched a port. */
  SetType datagrams() {
    Part identification = this == IPV4 ? Part.PORT : Part.WORD;
    return SetType.set(
            Name.inet("datagrams" + version()),
            SetType.Kind.RECENT,
            address(),
            address(),
            identification,
            Part.PROTOCOL)
        .to(Part.CLASS_ID);
  }

  private Rule loadFragmentBits(Rule rule, int inIpv4, int inIpv6) {
    return this == IPV4
        ? rule.loadNetwork(6, 2).bits(Bytes.be16(inIpv4), new byte[2])
        : rule.loadFragmentHeader(2, 2).bits(Bytes.be16(inIpv6), new byte[2]);
  }
}
