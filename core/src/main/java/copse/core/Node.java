package copse.core;

import copse.core.api.Effect;
import copse.core.api.Event;
import copse.core.api.LinkView;
import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.api.Reservation;
import copse.core.api.SavedState;
import copse.core.change.Admission;
import copse.core.change.Displacement;
import copse.core.change.Leader;
import copse.core.change.Participant;
import copse.core.change.SearchDriver;
import copse.core.change.Waves;
import copse.core.delivery.Delivery;
import copse.core.group.Condition;
import copse.core.group.GroupView;
import copse.core.ledger.ClosedLinks;
import copse.core.ledger.Ledger;
import copse.core.network.Envelope;
import copse.core.network.LocalView;
import copse.core.network.Message;
import copse.core.network.Relay;
import copse.core.protocol.Bulletin;
import copse.core.protocol.Call;
import copse.core.protocol.Claim;
import copse.core.protocol.Echo;
import copse.core.protocol.Health;
import copse.core.protocol.Holdings;
import copse.core.protocol.LinkDown;
import copse.core.protocol.Listeners;
import copse.core.protocol.Notice;
import copse.core.protocol.Refresh;
import copse.core.protocol.Response;
import copse.core.protocol.Status;
import copse.core.protocol.Wave;
import copse.core.registry.Group;
import copse.core.registry.Registry;
import copse.core.registry.Transitions;
import copse.core.request.Delegation;
import copse.core.request.Deletions;
import copse.core.request.Drains;
import copse.core.request.Measurements;
import copse.core.request.Orders;
import copse.core.request.Verifications;
import copse.core.runtime.Calls;
import copse.core.runtime.NodeContext;
import copse.core.search.Signal;
import copse.core.upkeep.Upkeep;
import copse.core.value.GroupId;
import copse.core.value.Invariant;
import copse.core.value.Loss;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/**
 * One router's agent, without its I/O. The daemon and the simulator drive this same class. One
 * thread makes all calls, and the time it passes never goes back. If a call throws, the node is
 * half updated and must not be used again.
 */
public final class Node {
  private final NodeContext context;
  private final ClosedLinks closedLinks;
  private final Ledger ledger;
  private final Registry registry;
  private final Relay relay;
  private final Calls calls;
  private final Transitions transitions;
  private final SearchDriver searches;
  private final Admission admission;
  private final Waves waves;

  private final Upkeep upkeep;
  private final Orders orders;
  private final Delegation delegation;
  private final Deletions deletions;
  private final Verifications verifications;

  private final Delivery delivery;
  private final Measurements measurements;
  private final Drains drains;

  public Node(NodeId self, SavedState saved, Instant now) {
    context = new NodeContext(self, saved.boot());
    relay = new Relay(new Mailbox());
    calls = new Calls(context, relay);
    closedLinks = new ClosedLinks(context.scheduler(), saved.drained());
    ledger = new Ledger(context, closedLinks);
    registry = new Registry(context, ledger, this::review);
    transitions = new Transitions(context, registry);

    admission =
        new Admission(
            context, registry, ledger, new Displacement(context, registry, transitions, ledger));
    searches = new SearchDriver(context, relay, registry, ledger);
    waves =
        new Waves(context, registry, new Participant(context, registry, transitions, admission));
    delivery = new Delivery(context, registry, transitions, relay, calls);
    Leader leader = new Leader(context, registry, transitions, searches, waves, calls, delivery);
    upkeep =
        new Upkeep(
            context, registry, transitions, ledger, closedLinks, leader, relay, calls, delivery);

    orders = new Orders(context, registry, leader, upkeep);
    delegation = new Delegation(context, registry, transitions, calls);
    deletions = new Deletions(context, registry, transitions, leader, upkeep.announcements());

    verifications = new Verifications(context, registry, calls);
    measurements = new Measurements(context, registry, calls);
    drains = new Drains(context, closedLinks, upkeep.links(), upkeep.softState());

    context.scheduler().run(now, () -> saved.groups().forEach(registry::restore));
  }

  public List<Effect> handle(Instant now, Event event) {
    context.scheduler().run(now, () -> dispatch(event));
    return Bundles.of(context.takeEffects());
  }

  /** When the node wants an {@link Event.Tick}, unless another event comes first. It may be now. */
  public Optional<Instant> nextWakeUp() {
    return context.scheduler().nextDue();
  }

  public List<GroupView> groups() {
    return registry.all().stream().flatMap(group -> group.view().stream()).toList();
  }

  public Optional<GroupView> group(String name) {
    return registry.named(name).flatMap(Group::view);
  }

  /** Where the groups that have lost packets have lost them. */
  public Map<GroupId, List<Loss>> losses() {
    return registry.all().stream()
        .filter(group -> group.live().isPresent() && !group.losses().isEmpty())
        .collect(Collectors.toMap(Group::id, Group::losses));
  }

  /** The links as they are promised at a time to come. */
  public List<LinkView> links(Instant at) {
    return links(Optional.of(at));
  }

  public List<LinkView> links() {
    return links(Optional.empty());
  }

  private List<LinkView> links(Optional<Instant> at) {
    return context.view().links().values().stream().map(link -> ledger.view(link, at)).toList();
  }

  /** Why this router takes only the groups that it is a member of, in words that follow "it". */
  public Optional<String> noTransit() {
    return closedLinks.whyNoTransit(context.view());
  }

  /**
   * All that the kernel should hold. After a restart it is taken to be there without being asked
   * for.
   */
  public Map<GroupId, Reservation> reservations() {
    return registry.reservations();
  }

  private void dispatch(Event event) {
    if (event instanceof Event.Received received) {
      fromNeighbour(received.neighbour(), received.message());
      if (!(received.message() instanceof Refresh)) {
        context.heard();
      }
    } else if (event instanceof Event.Done done) {
      context.completed(done);
    } else if (event instanceof Event.Busy busy) {
      delivery.busy(busy.groups());
    } else if (event instanceof Event.Reconfigured changed) {
      delivery.rechecks().reconfigured(changed.firewall());
    } else if (event instanceof Event.Listening site) {
      upkeep.interests().hear(site.group(), site.interest());
    } else if (event instanceof Event.ClockSet set) {
      upkeep.calendar().clockSet(set.ahead());
    } else if (event instanceof Event.Rerouted rerouted) {
      upkeep.fastReroute().resume(rerouted.down());
    } else if (event instanceof Event.Requested requested) {
      fromOperator(
          requested.request(), reply -> context.emit(new Effect.Answer(requested.ticket(), reply)));
    } else if (event instanceof Event.NetworkChanged changed) {
      LocalView before = context.view();
      context.see(LocalView.of(context.self(), changed.table(), changed.links()));
      upkeep.networkChanged(before);
      before.sessionsNotIn(context.view()).forEach(link -> waves.sessionEnded(link.neighbour()));
    } else if (!(event instanceof Event.Tick)) {
      throw Invariant.unhandled(event);
    }
  }

  /** A group has changed. Whatever it released may be what another's prepare waits for. */
  private void review(Group group) {
    upkeep.review(group);
    waves.retryWaiting();
  }

  private void fromNeighbour(NodeId neighbour, Message.Direct message) {
    if (message instanceof Signal signal) {
      searches.receive(neighbour, signal, 1);
    } else if (message instanceof Envelope envelope) {
      relay.forward(envelope);
    } else if (message instanceof Wave wave) {
      waves.receive(neighbour, wave);
    } else if (message instanceof Echo echo) {
      waves.receive(neighbour, echo);
    } else if (message instanceof Refresh refresh) {
      upkeep.softState().receive(neighbour, refresh);
    } else if (message instanceof Health health) {
      upkeep.softState().receive(neighbour, health);
    } else if (message instanceof LinkDown news) {
      upkeep.fastReroute().hear(news.link(), neighbour);
    } else if (message instanceof Listeners news) {
      upkeep.interests().receive(neighbour, news);
    } else if (message instanceof Holdings holdings) {
      holdings.structures().forEach(health -> upkeep.softState().receive(neighbour, health));
    } else if (message instanceof Notice notice) {
      transitions.learn(new Status(notice.version(), Optional.empty(), Condition.INTACT));
    } else {
      throw Invariant.unhandled(message);
    }
  }

  private void fromAfar(NodeId origin, Message.Routed message, int hops) {
    upkeep.announcements().heardFrom(origin);
    if (message instanceof Signal signal) {
      searches.receive(origin, signal, hops);
    } else if (message instanceof Call call) {
      answer(
          origin,
          call.question(),
          result -> relay.post(origin, new Response(call.serial(), result)));
    } else if (message instanceof Response response) {
      calls.answered(origin, response);
    } else if (message instanceof Claim claim) {
      upkeep.repairs().receive(origin, claim);
    } else if (message instanceof Bulletin bulletin) {
      delivery.bulletins().receive(origin, bulletin);
    } else if (!(message instanceof Message.Unopened)) {
      throw Invariant.unhandled(message);
    }
  }

  /** A message of this router's could not be delivered. */
  private void returned(NodeId destination, Message.Routed message, Refusal why) {
    if (message instanceof Signal signal) {
      searches.returned(destination, signal, why);
    } else if (message instanceof Call call) {
      calls.failed(destination, call.serial(), why);
    } else if (!(message instanceof Response
        || message instanceof Claim
        || message instanceof Bulletin
        || message instanceof Message.Unopened)) {
      throw Invariant.unhandled(message);
    }
  }

  private void answer(NodeId origin, Call.Question question, Consumer<Response.Result> reply) {
    if (question instanceof Call.Order order) {
      orders.execute(order, reply);
    } else if (question instanceof Call.Sync sync) {
      upkeep.antiEntropy().answer(sync, reply);
    } else if (question instanceof Call.End end) {
      deletions.answer(end, reply);
    } else if (question instanceof Call.Verify verify) {
      verifications.answer(verify, reply);
    } else if (question instanceof Call.Diagnose diagnose) {
      verifications.answer(diagnose, reply);
    } else if (question instanceof Call.Probe probe) {
      delivery.prover().answer(probe, reply);
    } else if (question instanceof Call.Count count) {
      delivery.losses().answer(origin, count, reply);
    } else if (question instanceof Call.Measure measure) {
      measurements.answer(measure, reply);
    } else if (question instanceof Call.Trial trial) {
      admission.answer(trial, reply);
    } else if (question instanceof Call.Forward forward) {
      delegation.answer(origin, forward, reply);
    } else if (question instanceof Call.Suppose suppose) {
      registry.suppose(suppose.scenario(), suppose.version(), suppose.booking());
      reply.accept(new Response.Noted());
    } else if (question instanceof Call.Time) {
      reply.accept(upkeep.calendar().answerTime());
    } else if (question instanceof Call.HowOld howOld) {
      reply.accept(upkeep.lifetimes().answer(howOld));
    } else if (question instanceof Call.Overdue overdue) {
      reply.accept(upkeep.lifetimes().answer(overdue));
    } else {
      throw Invariant.unhandled(question);
    }
  }

  private void fromOperator(Request request, Consumer<Reply> reply) {
    if (request instanceof Request.Create create) {
      delegation.create(create, reply);
    } else if (request instanceof Request.Change change) {
      withGroup(change.name(), reply, group -> delegation.change(group, change, reply));
    } else if (request instanceof Request.Delete delete) {
      withGroup(delete.name(), reply, group -> deletions.delete(group, delete, reply));
    } else if (request instanceof Request.Verify verify) {
      withGroup(verify.name(), reply, group -> verifications.verify(group, reply));
    } else if (request instanceof Request.Diagnose diagnose) {
      withGroup(diagnose.name(), reply, group -> verifications.diagnose(group, reply));
    } else if (request instanceof Request.Measure measure) {
      withGroup(measure.name(), reply, group -> measurements.measure(group, reply));
    } else if (request instanceof Request.Forward forward) {
      delegation.forward(forward, reply);
    } else if (request instanceof Request.Drain drain) {
      drains.drain(drain, reply);
    } else {
      throw Invariant.unhandled(request);
    }
  }

  private void withGroup(String name, Consumer<Reply> reply, Consumer<Group> action) {
    registry
        .named(name)
        .ifPresentOrElse(action, () -> reply.accept(new Reply.Refused(new Refusal.NotFound(name))));
  }

  /** Where the relay's envelopes leave and arrive. */
  private final class Mailbox implements Relay.Host {
    @Override
    public LocalView view() {
      return context.view();
    }

    @Override
    public void send(NodeId neighbour, Message.Direct message) {
      context.send(neighbour, message);
    }

    @Override
    public void deliver(NodeId origin, Message.Routed payload, int hops) {
      context.scheduler().soon(() -> fromAfar(origin, payload, hops));
    }

    @Override
    public void returned(NodeId destination, Message.Routed payload, Refusal why) {
      context.scheduler().soon(() -> Node.this.returned(destination, payload, why));
    }
  }
}
