package copse.core.delivery;

import copse.core.group.Impairment;
import copse.core.network.Relay;
import copse.core.protocol.Bulletin;
import copse.core.registry.Group;
import copse.core.registry.Registry;
import copse.core.registry.Transitions;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Timeouts;
import copse.core.value.GroupId;
import copse.core.value.Loss;
import copse.core.value.NodeId;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * Tells a group's other routers what this one has found of its delivery, and takes in what they
 * have. An impairment is soft state: it is repeated while it lasts, and goes if its router falls
 * silent.
 */
public final class Bulletins {
  /** Keeps a message small. */
  private static final int MOST_ITEMS = 64;

  private final NodeContext context;
  private final Registry registry;
  private final Transitions transitions;
  private final Relay relay;
  private final Set<GroupId> impaired = new TreeSet<>();
  private final Set<GroupId> unsent = new TreeSet<>();
  private final Map<Reporter, Instant> heard = new LinkedHashMap<>();

  private record Reporter(GroupId group, NodeId router) {}

  public Bulletins(NodeContext context, Registry registry, Transitions transitions, Relay relay) {
    this.context = context;
    this.registry = registry;
    this.transitions = transitions;
    this.relay = relay;
  }

  /** Says what impairs the group's present structure here, or that nothing does. */
  void impair(Group group, Optional<Impairment> impairment) {
    if (!impairment.equals(group.impairment(context.self()))) {
      transitions.impair(group, context.self(), impairment);
      impaired.add(group.id());
      sendSoon(group.id());
    }
  }

  /** Adds to what the link to a neighbour has lost, or else this router. */
  void lost(GroupId id, Optional<NodeId> neighbour, long packets) {
    Group group = registry.get(id);
    Loss more = new Loss(context.self(), neighbour, packets);
    long before = group.losses().stream().filter(more::isAt).mapToLong(Loss::packets).sum();
    transitions.noteLoss(group, new Loss(context.self(), neighbour, before + packets));
    sendSoon(id);
  }

  public void receive(NodeId origin, Bulletin bulletin) {
    for (Bulletin.Item item : bulletin.items()) {
      Group group = registry.get(item.group());
      item.losses().stream()
          .filter(loss -> loss.router().equals(origin))
          .forEach(loss -> transitions.noteLoss(group, loss));
      if (group.live().filter(known -> known.epoch().equals(item.epoch())).isPresent()) {
        transitions.impair(group, origin, item.impairment());
        item.impairment()
            .ifPresent(any -> heard.put(new Reporter(item.group(), origin), context.now()));
      }
    }
  }

  void tick() {
    impaired.removeIf(id -> registry.get(id).impairment(context.self()).isEmpty());
    impaired.forEach(this::sendSoon);
    for (Map.Entry<Reporter, Instant> each : List.copyOf(heard.entrySet())) {
      if (context.scheduler().hasPassed(Timeouts.IMPAIRMENT, each.getValue())) {
        Reporter silent = each.getKey();
        heard.remove(silent);
        transitions.impair(registry.get(silent.group), silent.router, Optional.empty());
      }
    }
  }

  private void sendSoon(GroupId id) {
    if (unsent.isEmpty()) {
      context.scheduler().soon(this::send);
    }
    unsent.add(id);
  }

  private void send() {
    Map<NodeId, List<Bulletin.Item>> byRouter = new TreeMap<>();
    for (GroupId id : unsent) {
      Group group = registry.get(id);
      group
          .plan()
          .ifPresent(
              plan -> {
                Bulletin.Item item =
                    new Bulletin.Item(
                        id,
                        plan.epoch(),
                        group.impairment(context.self()),
                        group.losses().stream()
                            .filter(loss -> loss.router().equals(context.self()))
                            .toList());
                Stream.concat(plan.routers().stream(), plan.version().keepers().stream())
                    .distinct()
                    .filter(router -> !router.equals(context.self()))
                    .forEach(
                        router ->
                            byRouter.computeIfAbsent(router, first -> new ArrayList<>()).add(item));
              });
    }
    unsent.clear();
    byRouter.forEach(
        (router, items) -> {
          for (int from = 0; from < items.size(); from += MOST_ITEMS) {
            relay.post(
                router,
                new Bulletin(
                    List.copyOf(items.subList(from, Math.min(items.size(), from + MOST_ITEMS)))));
          }
        });
  }
}
