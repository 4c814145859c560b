package copse.core.value;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;

/** Why something asked for was not done. */
public sealed interface Refusal {
  /** A sentence for the operator, with routers called as {@code names} says. */
  String describe(Function<NodeId, String> names);

  /** One of a fixed set of words, such as {@code link_full}, for metrics and programs. */
  default String reason() {
    return getClass()
        .getSimpleName()
        .replaceAll("(?<=[a-z])(?=[A-Z])", "_")
        .toLowerCase(Locale.ROOT);
  }

  /** Whether the cause is likely to pass by itself within moments. */
  default boolean isPassing() {
    return false;
  }

  /** The link that is in the way, so that a search may go round it. */
  default Optional<Link> blamedLink() {
    return Optional.empty();
  }

  /** The same for a router. */
  default Optional<NodeId> blamedRouter() {
    return Optional.empty();
  }

  /** The obstacle at the bottom of it. */
  default Refusal root() {
    return this;
  }

  /** Whether a link is in the way only because it is held back for flapping. */
  default boolean isDamping() {
    return root() instanceof LinkClosed closed && closed.cause() == LinkClosed.Cause.FLAPPING;
  }

  /** Whether it would pass if other groups held less. */
  default boolean isLackOfRoom() {
    return false;
  }

  /** Those that are in a file of their own. */
  sealed interface OfTime extends Refusal permits BookingRefusal {}

  /** The one who asks may not have it. */
  record Forbidden(String problem) implements Refusal {
    @Override
    public String describe(Function<NodeId, String> names) {
      return problem;
    }
  }

  /** A group of a higher priority took the bandwidth at a router. */
  record Displaced(NodeId router, String by) implements Refusal {

    @Override
    public String describe(Function<NodeId, String> names) {
      return "displaced by group %s, which has a higher priority, at %s"
          .formatted(by, names.apply(router));
    }
  }

  /**
   * Too little of a link is free.
   *
   * @param from the end whose sending direction is full, unless both directions want the same
   * @param shared set if each link would fit alone, and {@code wanted} is their sum
   */
  record LinkFull(
      Link link,
      Bandwidth wanted,
      Bandwidth free,
      Optional<NodeId> from,
      Optional<SharedPort> shared)
      implements Refusal {
    /** An interface that several links of a structure leave a router by. */
    public record SharedPort(NodeId router, String name) {}

    public LinkFull(Link link, Bandwidth wanted, Bandwidth free, Optional<NodeId> from) {
      this(link, wanted, free, from, Optional.empty());
    }

    public LinkFull(Link link, Bandwidth wanted, Bandwidth free) {
      this(link, wanted, free, Optional.empty());
    }

    @Override
    public boolean isLackOfRoom() {
      return true;
    }

    @Override
    public Optional<Link> blamedLink() {
      return Optional.of(link);
    }

    @Override
    public String describe(Function<NodeId, String> names) {
      String direction =
          from.map(end -> " from " + names.apply(end) + " to " + names.apply(link.opposite(end)))
              .orElse("");
      return "link "
          + link.describe(names)
          + " is full"
          + direction
          + ": "
          + wanted
          + " wanted, "
          + free
          + " free"
          + shared
              .map(
                  port ->
                      ", as several of the group's links share the port "
                          + port.name()
                          + " of "
                          + names.apply(port.router()))
              .orElse("");
    }
  }

  /** A link takes no new group, however much of it is free. */
  record LinkClosed(Link link, Cause cause) implements Refusal {
    /** What closed the link. */
    public enum Cause {
      DOWN("is down"),
      DRAINED("is drained"),
      UNROUTED("is no longer used by routing"),
      AVOIDED("is one that the group avoids"),
      SLOWER("has become slower"),
      REGROUPED("has other risks now"),
      FLAPPING("is held back because it flaps"),
      EXCLUSIVE("belongs to an exclusive group"),
      SHARED("carries another group, so it cannot be exclusive");

      private final String text;

      Cause(String text) {
        this.text = text;
      }
    }

    @Override
    public Optional<Link> blamedLink() {
      return Optional.of(link);
    }

    @Override
    public String describe(Function<NodeId, String> names) {
      return "link " + link.describe(names) + " " + cause.text;
    }
  }

  /**
   * A routing table has no distance to a router.
   *
   * @param summary the route that the kernel has for it all the same
   * @param cause a sentence, if the router knows more than that
   */
  record Unreachable(NodeId from, NodeId to, Optional<Prefix> summary, Optional<String> cause)
      implements Refusal {
    public Unreachable(NodeId from, NodeId to, Optional<Prefix> summary) {
      this(from, to, summary, Optional.empty());
    }

    /** Whether the route is simply gone, as it may be for a moment while routing converges. */
    public boolean isUnexplained() {
      return summary.isEmpty() && cause.isEmpty();
    }

    @Override
    public String describe(Function<NodeId, String> names) {
      String why =
          cause.or(() -> summary.map(Unreachable::explain)).orElse("there is no route to it");
      return names.apply(to) + " is unreachable from " + names.apply(from) + ": " + why;
    }

    private static String explain(Prefix route) {
      if (route.isHost()) {
        return "its route is from a protocol that gives Copse no distance; run copse doctor there";
      }
      return "only the "
          + (route.length() == 0 ? "default" : "summary")
          + " route "
          + route
          + " covers it, which gives no distance; advertise its loopback as a host route";
    }
  }

  /**
   * No agent answers on the next router, which is known by its id or else only as the next hop
   * {@code via}.
   */
  record NoAgent(NodeId at, Optional<NodeId> router, String via) implements Refusal {
    @Override
    public String describe(Function<NodeId, String> names) {
      return "no agent answers on "
          + router.map(names).orElse("the router at " + via)
          + ", next to "
          + names.apply(at);
    }
  }

  /**
   * The shortest usable path between two members breaks the stretch, because of {@code obstacle}.
   */
  record TooFar(NodeId member, NodeId from, Distance needed, Distance limit, Refusal obstacle)
      implements Refusal {
    @Override
    public boolean isLackOfRoom() {
      return obstacle.isLackOfRoom();
    }

    @Override
    public Refusal root() {
      return obstacle.root();
    }

    @Override
    public String describe(Function<NodeId, String> names) {
      return obstacle.describe(names)
          + "; the way round puts "
          + names.apply(member)
          + " at "
          + needed
          + " from "
          + names.apply(from)
          + ", past the limit of "
          + limit
          + " (a group created with --allow-detour accepts that)";
    }
  }

  /**
   * The fastest usable way between two members is over the budget.
   *
   * @param obstacle what closes a way that would keep it
   */
  record TooLate(NodeId from, NodeId to, Delay least, Delay budget, Optional<Refusal> obstacle)
      implements Refusal {
    @Override
    public boolean isLackOfRoom() {
      return obstacle.filter(Refusal::isLackOfRoom).isPresent();
    }

    @Override
    public Refusal root() {
      return obstacle.map(Refusal::root).orElse(this);
    }

    @Override
    public String describe(Function<NodeId, String> names) {
      return "the least possible delay from %s to %s is %s, over the budget of %s%s"
          .formatted(
              names.apply(from),
              names.apply(to),
              least,
              budget,
              obstacle.map(why -> ", since " + why.describe(names)).orElse(""));
    }
  }

  /** Routing tables disagree: a path loops, ends or does not get nearer. */
  record Unsettled(NodeId at, NodeId toward) implements Refusal {
    @Override
    public boolean isPassing() {
      return true;
    }

    @Override
    public String describe(Function<NodeId, String> names) {
      return "routing has not converged: the path to "
          + names.apply(toward)
          + " loops or ends at "
          + names.apply(at);
    }
  }

  /** A router carries no group that it is not a member of. {@code why} follows "it". */
  record NoTransit(NodeId router, String why) implements Refusal {

    @Override
    public Optional<NodeId> blamedRouter() {
      return Optional.of(router);
    }

    @Override
    public String describe(Function<NodeId, String> names) {
      return names.apply(router) + ": it " + why + ", so it takes no transit traffic";
    }
  }

  /** A different group has the name. */
  record NameTaken(String name) implements Refusal {
    @Override
    public String describe(Function<NodeId, String> names) {
      return "the name '" + name + "' is taken by a group with other members or settings";
    }
  }

  /**
   * Two groups would steer the same packets.
   *
   * @param besideMulticast whether they are unicast, of which a multicast group could do without
   */
  record TrafficClaimed(
      String group, String holder, Prefix source, Prefix destination, boolean besideMulticast)
      implements Refusal {
    @Override
    public String describe(Function<NodeId, String> names) {
      return "group '"
          + group
          + "' would claim the traffic between "
          + source
          + " and "
          + destination
          + ", which group '"
          + holder
          + "' already carries"
          + (besideMulticast ? "; with --match multicast it claims no unicast" : "");
    }
  }

  /** This agent knows no group of the name. */
  record NotFound(String name) implements Refusal {
    @Override
    public String describe(Function<NodeId, String> names) {
      return "no group named '" + name + "' is known here; ask the agent of one of its members";
    }
  }

  /**
   * The request makes no sense. If it is about a router, {@code problem} follows that router's
   * name.
   */
  record Invalid(Optional<NodeId> subject, String problem) implements Refusal {
    @Override
    public String describe(Function<NodeId, String> names) {
      return subject.map(node -> names.apply(node) + " ").orElse("") + problem;
    }
  }

  /** A router's kernel or disk failed, or it is at one of its limits. */
  record RouterFault(NodeId router, String problem) implements Refusal {
    @Override
    public Optional<NodeId> blamedRouter() {
      return Optional.of(router);
    }

    @Override
    public String describe(Function<NodeId, String> names) {
      return names.apply(router) + ": " + problem;
    }
  }

  /**
   * A router's set-up, or a link, loses a group's packets or keeps them from their class.
   *
   * @param neighbours the far ends of the links that it concerns: one for a link, two for the way
   *     through the router between them, and none if no other way would help
   * @param problem worded as "cause; remedy"
   */
  record PathFault(NodeId router, List<NodeId> neighbours, String problem) implements Refusal {
    public PathFault {
      neighbours = List.copyOf(neighbours);
      if (neighbours.size() > 2 || neighbours.contains(router)) {
        throw new IllegalArgumentException("a fault lies on at most two links of its router");
      }
    }

    /** A structure that lacks any one of these is rid of the fault. */
    public List<Link> links() {
      return neighbours.stream().map(neighbour -> Link.between(router, neighbour)).toList();
    }

    @Override
    public Optional<Link> blamedLink() {
      return links().stream().findFirst();
    }

    @Override
    public String describe(Function<NodeId, String> names) {
      List<String> ends = neighbours.stream().map(names).toList();
      String where =
          switch (ends.size()) {
            case 0 -> "";
            case 1 -> ", on its link to " + ends.get(0);
            default -> ", between " + ends.get(0) + " and " + ends.get(1);
          };
      return names.apply(router) + where + ": " + problem;
    }
  }

  /** A router's agent is too old for the group. */
  record NeedsUpgrade(NodeId router) implements Refusal {
    @Override
    public Optional<NodeId> blamedRouter() {
      return Optional.of(router);
    }

    @Override
    public String describe(Function<NodeId, String> names) {
      return names.apply(router) + ": its agent is too old for this; upgrade Copse there";
    }
  }

  /** Another operation got to a router first. */
  record Contended(NodeId router) implements Refusal {
    @Override
    public boolean isPassing() {
      return true;
    }

    @Override
    public String describe(Function<NodeId, String> names) {
      return "other changes kept " + names.apply(router) + " busy; try again";
    }
  }

  /** An answer did not come in time. */
  record TimedOut(String waitingFor) implements Refusal {
    @Override
    public boolean isPassing() {
      return true;
    }

    @Override
    public String describe(Function<NodeId, String> names) {
      return "timed out waiting for " + waitingFor;
    }
  }
}
