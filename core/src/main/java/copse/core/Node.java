package copse.core;

import copse.core.api.Effect;
import copse.core.api.Event;
import copse.core.api.LinkView;
import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.api.Reservation;
import copse.core.api.Timing;
import copse.core.change.Admission;
import copse.core.change.Crankback;
import copse.core.change.Leader;
import copse.core.change.Participant;
import copse.core.change.SearchDriver;
import copse.core.change.Waves;
import copse.core.group.Condition;
import copse.core.group.GroupView;
import copse.core.group.StoredGroup;
import copse.core.ledger.ClosedLinks;
import copse.core.ledger.Ledger;
import copse.core.network.Adjacency;
import copse.core.network.Envelope;
import copse.core.network.LocalView;
import copse.core.network.Message;
import copse.core.network.Relay;
import copse.core.protocol.Call;
import copse.core.protocol.Claim;
import copse.core.protocol.Echo;
import copse.core.protocol.Health;
import copse.core.protocol.Holdings;
import copse.core.protocol.Notice;
import copse.core.protocol.Refresh;
import copse.core.protocol.Response;
import copse.core.protocol.Status;
import copse.core.protocol.Wave;
import copse.core.registry.Deadlines;
import copse.core.registry.Group;
import copse.core.registry.Registry;
import copse.core.registry.Transitions;
import copse.core.request.Delegation;
import copse.core.request.Deletions;
import copse.core.request.Drains;
import copse.core.request.Orders;
import copse.core.request.Verifications;
import copse.core.runtime.Calls;
import copse.core.runtime.NodeContext;
import copse.core.search.SearchMessage;
import copse.core.upkeep.AntiEntropy;
import copse.core.upkeep.BoundsMonitor;
import copse.core.upkeep.LinkMonitor;
import copse.core.upkeep.Repairs;
import copse.core.upkeep.SoftState;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;

/**
 * One router's agent, without its I/O. The daemon and the simulator drive this same class. One
 * thread makes all calls, and the time it passes never goes back.
 */
public final class Node {
  private final NodeContext context;
  private final Timing timing;
  private final ClosedLinks closedLinks;
  private final Ledger ledger;
  private final Registry registry;
  private final Relay relay;
  private final Calls calls;
  private final Transitions transitions;
  private final SearchDriver searches;
  private final Waves waves;
  private final LinkMonitor linkMonitor;
  private final BoundsMonitor boundsMonitor;
  private final SoftState softState;
  private final Repairs repairs;
  private final AntiEntropy antiEntropy;
  private final Orders orders;
  private final Delegation delegation;
  private final Deletions deletions;
  private final Verifications verifications;
  private final Drains drains;
  private boolean started;

  /** Resumes from what earlier {@link Effect.Store} and {@link Effect.StoreDrained} saved. */
  public Node(NodeId self, Timing timing, Collection<StoredGroup> restored, Set<NodeId> drained) {
    this.timing = timing;
    context = new NodeContext(self);
    relay = new Relay(new Mailbox());
    calls = new Calls(context, relay);
    closedLinks = new ClosedLinks(context.scheduler(), drained);
    ledger = new Ledger(context, closedLinks);
    registry = new Registry(context, ledger, restored);
    transitions = new Transitions(context, registry);

    Crankback crankback = new Crankback(context);
    Admission admission = new Admission(context, registry, ledger, crankback);
    Participant participant = new Participant(context, registry, transitions, admission, crankback);
    searches = new SearchDriver(context, relay, ledger, crankback);
    waves = new Waves(context, participant);
    Leader leader = new Leader(context, registry, transitions, searches, waves, calls);

    linkMonitor = new LinkMonitor(context, registry, transitions, ledger, closedLinks);
    boundsMonitor = new BoundsMonitor(context, registry, transitions);
    softState =
        new SoftState(context, timing, registry, transitions, ledger, closedLinks, linkMonitor);
    repairs = new Repairs(context, registry, transitions, leader, relay);
    antiEntropy = new AntiEntropy(context, registry, transitions, calls);

    orders = new Orders(context, registry, leader);
    delegation = new Delegation(context, registry, transitions, calls);
    deletions = new Deletions(context, registry, transitions, calls);
    verifications = new Verifications(context, registry, calls);
    drains = new Drains(context, ledger, closedLinks, linkMonitor, softState);

    registry.onChange(new Deadlines(context.scheduler(), registry, transitions)::review);
    registry.onChange(linkMonitor::review);
    registry.onChange(boundsMonitor::review);
    registry.onChange(repairs::review);
    registry.onChange(antiEntropy::review);
    registry.onChange(group -> participant.resume());
    registry.onChange(group -> softState.updateOffers());
  }

  public List<Effect> handle(Instant now, Event event) {
    context.scheduler().run(now, () -> dispatch(event));
    return context.takeEffects();
  }

  /** When the node wants an {@link Event.Tick}, unless another event comes first. */
  public Optional<Instant> nextWakeUp() {
    return context.scheduler().nextDue();
  }

  public List<GroupView> groups() {
    return registry.all().stream().flatMap(group -> group.view().stream()).toList();
  }

  public Optional<GroupView> group(String name) {
    return registry.named(name).flatMap(Group::view);
  }

  public List<LinkView> links() {
    return context.view().links().values().stream()
        .map(
            link ->
                new LinkView(
                    link,
                    ledger.reserved(link.neighbour()),
                    ledger.free(link),
                    closedLinks.isDrained(link.neighbour()),
                    closedLinks.isDamped(link.neighbour()),
                    ledger.users(link.neighbour()).stream().map(GroupId::name).toList()))
        .toList();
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
    } else if (event instanceof Event.Completed completed) {
      context.completed(completed.ticket(), completed.problems());
    } else if (event instanceof Event.Requested requested) {
      fromOperator(
          requested.request(), reply -> context.emit(new Effect.Answer(requested.ticket(), reply)));
    } else if (event instanceof Event.NetworkChanged changed) {
      networkChanged(LocalView.of(context.self(), changed.table(), changed.links()));
    }
  }

  private void networkChanged(LocalView view) {
    LocalView before = context.view();
    context.see(view);
    if (!started) {
      start();
    }
    linkMonitor.networkChanged(before);
    before.links().values().stream()
        .filter(link -> !hasSession(view, link))
        .forEach(link -> waves.sessionEnded(link.neighbour()));
    view.links().values().stream()
        .filter(link -> !hasSession(before, link))
        .forEach(softState::refresh);
    softState.updateOffers();
    boundsMonitor.networkChanged();
    repairs.networkChanged();
  }

  private static boolean hasSession(LocalView view, Adjacency link) {
    Adjacency other = view.links().get(link.neighbour());
    return other != null && other.session() == link.session();
  }

  /** Restored groups are looked at only once the links are known. */
  private void start() {
    started = true;
    for (Group group : registry.all()) {
      registry.changed(group);
      deletions.resume(group);
    }
    context
        .scheduler()
        .every(
            timing.refresh(),
            () -> {
              softState.tick();
              antiEntropy.tick();
              searches.expire();
            });
  }

  private void fromNeighbour(NodeId neighbour, Message message) {
    if (message instanceof SearchMessage search) {
      searches.receive(neighbour, search, 1);
    } else if (message instanceof Envelope envelope) {
      relay.relay(envelope);
    } else if (message instanceof Wave wave) {
      waves.receive(neighbour, wave);
    } else if (message instanceof Echo echo) {
      waves.receive(neighbour, echo);
    } else if (message instanceof Refresh refresh) {
      softState.receive(neighbour, refresh);
    } else if (message instanceof Health health) {
      softState.receive(neighbour, health);
    } else if (message instanceof Holdings holdings) {
      holdings.structures().forEach(health -> softState.receive(neighbour, health));
    } else if (message instanceof Notice notice) {
      transitions.learn(new Status(notice.version(), Optional.empty(), Condition.INTACT));
    }
  }

  private void fromAfar(NodeId origin, Message message, int hops) {
    if (message instanceof SearchMessage search) {
      searches.receive(origin, search, hops);
    } else if (message instanceof Call call) {
      answer(call.question(), result -> relay.post(origin, new Response(call.serial(), result)));
    } else if (message instanceof Response response) {
      calls.answered(origin, response);
    } else if (message instanceof Claim claim) {
      repairs.receive(origin, claim);
    }
  }

  private void answer(Call.Question question, Consumer<Response.Result> reply) {
    if (question instanceof Call.Order order) {
      orders.execute(order, reply);
    } else if (question instanceof Call.Sync sync) {
      antiEntropy.answer(sync, reply);
    } else if (question instanceof Call.End end) {
      deletions.answer(end, reply);
    } else if (question instanceof Call.Check check) {
      verifications.answer(check, reply);
    }
  }

  private void fromOperator(Request request, Consumer<Reply> reply) {
    if (request instanceof Request.Create create) {
      delegation.create(create, reply);
    } else if (request instanceof Request.Change change) {
      withGroup(change.name(), reply, group -> delegation.change(group, change, reply));
    } else if (request instanceof Request.Delete delete) {
      withGroup(delete.name(), reply, group -> deletions.delete(group, reply));
    } else if (request instanceof Request.Verify verify) {
      withGroup(verify.name(), reply, group -> verifications.verify(group, reply));
    } else if (request instanceof Request.Drain drain) {
      drains.drain(drain, reply);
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
    public void send(NodeId neighbour, Message message) {
      context.send(neighbour, message);
    }

    @Override
    public void deliver(NodeId origin, Message payload, int hops) {
      context.scheduler().soon(() -> fromAfar(origin, payload, hops));
    }

    @Override
    public void returned(NodeId destination, Message payload, Refusal why) {
      if (payload instanceof SearchMessage search) {
        context.scheduler().soon(() -> searches.returned(destination, search, why));
      } else if (payload instanceof Call call) {
        context.scheduler().soon(() -> calls.failed(destination, call.serial(), why));
      }
    }
  }
}
