package copse.allocator.classify;

import copse.allocator.nftables.Name;
import copse.allocator.nftables.Rule;
import copse.allocator.nftables.Rule.Meta;
import copse.allocator.nftables.SetType;
import copse.allocator.nftables.SetType.Part;
import copse.allocator.nftables.TableFamily;
import copse.allocator.rtnetlink.Family;
import java.util.Comparator;
import java.util.List;

/**
 * The rule that makes a multicast packet's first, second or further copy. The kernel copies only in
 * the tables of a single family.
 *
 * @param toSite whether it goes to all on a site's interface, and not to one neighbour
 */
record Copy(Family family, boolean toSite, int rank) implements Shape {
  static final Comparator<Copy> NEIGHBOURS_FIRST =
      Comparator.comparing(Copy::toSite).thenComparingInt(Copy::rank);

  @Override
  public List<SetType> sets() {
    return toSite ? List.of(devices()) : List.of(gateways(), devices());
  }

  SetType gateways() {
    return byTicket("gateway").to(Part.address(family));
  }

  SetType devices() {
    return byTicket(toSite ? "site" : "link").to(Part.INTERFACE_INDEX);
  }

  Rule rule() {
    Rule rule = new Rule((toSite ? "to site " : "to neighbour ") + rank);
    if (toSite) {
      Header.of(family).loadDestination(rule);
    } else {
      rule.load(Meta.PRIORITY).map(gateways());
    }
    return rule.load(Meta.PRIORITY).map(devices()).duplicate();
  }

  private SetType byTicket(String stem) {
    return SetType.set(
        new Name(TableFamily.of(family), stem + rank), SetType.Kind.HASHED, Part.CLASS_ID);
  }
}
