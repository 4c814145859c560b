package copse.agent;

import com.google.protobuf.InvalidProtocolBufferException;
import copse.agent.wire.MessageCodec;
import copse.allocator.SteeringRehearsal;
import copse.core.Node;
import copse.core.api.Effect;
import copse.core.api.Event;
import copse.core.api.SavedState;
import copse.core.group.Condition;
import copse.core.group.GroupVersion;
import copse.core.group.Plan;
import copse.core.group.StoredGroup;
import copse.core.network.Adjacency;
import copse.core.network.Message;
import copse.core.protocol.Health;
import copse.core.protocol.Holdings;
import copse.core.value.Bandwidth;
import copse.core.value.Distance;
import copse.core.value.GroupId;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import copse.proto.peer.v1.Frame;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;

/**
 * Fails a protected group's links in a throwaway node, whose effects go nowhere. Only multicast
 * needs this, since unicast fails over in the kernel.
 *
 * <p>Code that a JVM runs for the first time is loaded, linked and interpreted, which took each
 * router a tenth of a second. A failover may not come for months, and the first must be quick too.
 */
final class FailoverRehearsal {
  /** Enough for the compiler to take notice, unless the group is so large that fewer do. */
  private static final int MOST_ROUNDS = 32;

  private static final Duration LONGEST = Duration.ofSeconds(1);

  /** So that news travels in bundles. */
  private static final int COPIES = 8;

  private final NodeId self;
  private final List<Link> working;
  private final List<Plan> copies;
  private final List<Adjacency> links;

  FailoverRehearsal(NodeId self, Plan plan) {
    this.self = self;
    working = List.copyOf(plan.structure().working().links().keySet());
    copies = IntStream.range(0, COPIES).mapToObj(number -> copy(plan, number)).toList();
    links =
        plan.structure().reserved().paths().neighbours(self).stream()
            .map(
                next ->
                    new Adjacency(next, new Distance(1), true, next.toString(), Bandwidth.MAX, 1))
            .toList();
  }

  /** Fails the working links in turn. Returns how often a group's steering changed. */
  int run() {
    long endNanos = System.nanoTime() + LONGEST.toNanos();
    BooleanSupplier hasTime = () -> System.nanoTime() - endNanos < 0;
    SteeringRehearsal kernel = new SteeringRehearsal();
    int failovers = 0;
    for (int round = 0; round < MOST_ROUNDS && (round < 2 || hasTime.getAsBoolean()); round++) {
      List<Effect> effects = afterRest(failure(working.get(round % working.size())));
      effects.forEach(this::encodeIfSent);
      for (Effect effect : effects) {
        if (effect instanceof Effect.Program program) {
          if (failovers++ == 0 || hasTime.getAsBoolean()) {
            program.reservation().ifPresent(wanted -> kernel.run(program.group(), wanted));
          }
        }
      }
    }
    return failovers;
  }

  /** How this router learns of it. */
  private Event failure(Link link) {
    List<Adjacency> rest =
        links.stream().filter(own -> !Link.between(self, own.neighbour()).equals(link)).toList();
    if (rest.size() < links.size()) {
      return network(rest);
    }
    Optional<Refusal> cause =
        Optional.of(new Refusal.LinkClosed(link, Refusal.LinkClosed.Cause.DOWN));
    List<Health> news =
        copies.stream()
            .map(
                plan ->
                    new Health(
                        plan.version().id(), plan.epoch(), Condition.STRAINED, cause, Set.of(link)))
            .toList();
    return new Event.Received(links.get(0).neighbour(), overTheWire(new Holdings(news)));
  }

  private void encodeIfSent(Effect effect) {
    if (effect instanceof Effect.Send send) {
      overTheWire(send.message());
    }
  }

  private Message.Direct overTheWire(Message.Direct message) {
    Frame frame = Frame.newBuilder().setPayload(MessageCodec.encode(message)).build();
    try {
      return MessageCodec.decodeIfKnown(Frame.parseFrom(frame.toByteArray()).getPayload(), self)
          .orElseThrow();
    } catch (InvalidProtocolBufferException impossible) {
      throw new UncheckedIOException(impossible);
    }
  }

  /** The effects of an event on a node that holds the groups whole. */
  private List<Effect> afterRest(Event event) {
    Instant now = copies.get(0).version().id().created();
    List<StoredGroup> groups = copies.stream().map(FailoverRehearsal::stored).toList();
    Node node = new Node(self, new SavedState(0, groups, Set.of()), now);
    settle(node, now, network(links));
    return settle(node, now, event);
  }

  private static Plan copy(Plan plan, int number) {
    GroupVersion version = plan.version();
    GroupId id = new GroupId("g" + number, version.id().creator(), version.id().createdMillis());
    return new Plan(
        new GroupVersion(id, version.epoch(), version.spec(), false),
        plan.structure(),
        plan.absent(),
        plan.sizing());
  }

  private static StoredGroup stored(Plan plan) {
    return new StoredGroup(
        plan.version().id(),
        Optional.of(plan.version()),
        Optional.of(plan),
        Condition.INTACT,
        Optional.empty(),
        Optional.empty(),
        Set.of(),
        Optional.empty(),
        Set.of());
  }

  private static List<Effect> settle(Node node, Instant now, Event event) {
    List<Effect> effects = new ArrayList<>(node.handle(now, event));
    while (node.nextWakeUp().filter(due -> !due.isAfter(now)).isPresent()) {
      effects.addAll(node.handle(now, new Event.Tick()));
    }
    return effects;
  }

  private static Event network(List<Adjacency> working) {
    return new Event.NetworkChanged(to -> Optional.empty(), working);
  }
}
