package copse.allocator.classify;

import copse.allocator.nftables.Name;
import copse.allocator.nftables.Rule;
import copse.allocator.nftables.Rule.Meta;
import copse.allocator.nftables.SetType;
import copse.allocator.nftables.SetType.Part;
import copse.allocator.rtnetlink.Family;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;

/**
 * One way to find a packet's ticket. Its addresses are each turned into the first of their range,
 * and these, with what the group matches, are the key of a hashed map.
 *
 * @param source the height of the layer that the source is looked up in, and so for the others
 * @param service 0 unless it is by port
 */
record Lookup(By by, Family family, int source, int destination, int service) implements Shape {
  /** The narrowest wins, and then the one with the innermost prefixes. */
  static final Comparator<Lookup> FIRST_WINS =
      Comparator.comparing(Lookup::by)
          .thenComparing(Lookup::family)
          .thenComparingInt(each -> -each.source)
          .thenComparingInt(each -> -each.destination)
          .thenComparingInt(each -> -each.service);

  static final int SOURCE_PORT_AT = 0;
  static final int DESTINATION_PORT_AT = 2;

  /** What counts beside the addresses. */
  enum By {
    PORT,
    PROTOCOL,
    DSCP,
    ADDRESS
  }

  @Override
  public List<SetType> sets() {
    List<SetType> sets = new ArrayList<>(List.of(sources(), destinations(), map()));
    if (by == By.PORT) {
      sets.addAll(List.of(Range.Field.SERVICES.map(service), Header.of(family).datagrams()));
    }
    return sets;
  }

  SetType map() {
    Part address = Part.address(family);
    List<Part> key =
        switch (by) {
          case PORT -> List.of(address, address, Part.PROTOCOL, Part.PORT);
          case PROTOCOL -> List.of(address, address, Part.PROTOCOL);
          case DSCP -> List.of(address, address, Part.WORD);
          case ADDRESS -> List.of(address, address);
        };
    return new SetType(Name.inet(name()), SetType.Kind.HASHED, key, List.of(Part.CLASS_ID));
  }

  /** Gives the packet its ticket, or ends. It is for lookups that are not by port. */
  Rule rule() {
    Rule rule = Header.of(family).rule(name()).at(afterAddresses());
    if (by == By.PROTOCOL) {
      rule.load(Meta.TRANSPORT);
    } else if (by == By.DSCP) {
      Header.of(family).loadDscp(rule);
    }
    return find(rule, by == By.ADDRESS ? 0 : 1);
  }

  /** As {@link #rule()}, by the port at this place in the transport header. */
  Rule rule(int portAt) {
    Rule rule =
        Header.of(family)
            .rule(name() + (portAt == SOURCE_PORT_AT ? ", from the port" : ", to the port"));
    rule.at(afterAddresses() + 1)
        .loadTransport(portAt, 2)
        .mapInKey(Range.Field.SERVICES.map(service));
    return find(rule.at(afterAddresses()).load(Meta.TRANSPORT), 2);
  }

  /** Completes a key of which so many words after the addresses are loaded, and looks it up. */
  private Rule find(Rule rule, int moreWords) {
    Header header = Header.of(family);
    header.loadDestination(rule.at(1 + header.address().words())).mapInKey(destinations());
    header.loadSource(rule.at(1)).mapInKey(sources());
    return rule.at(afterAddresses() + moreWords).map(map()).store(Meta.PRIORITY);
  }

  /** The key begins after a spare word. */
  private int afterAddresses() {
    return 1 + 2 * Part.address(family).words();
  }

  private SetType sources() {
    return Range.Field.sources(family).map(source);
  }

  private SetType destinations() {
    return Range.Field.destinations(family).map(destination);
  }

  private String name() {
    return "by_"
        + by.name().toLowerCase(Locale.ROOT)
        + Header.of(family).version()
        + "_"
        + source
        + "_"
        + destination
        + (by == By.PORT ? "_" + service : "");
  }
}
