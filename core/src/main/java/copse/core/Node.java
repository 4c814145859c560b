package copse.core;

import copse.core.api.Effect;
import copse.core.api.Event;
import copse.core.api.LinkView;
import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.api.Reservation;
import copse.core.api.Timing;
import copse.core.change.Admission;
import copse.core.change.Finder;
import copse.core.change.Leader;
import copse.core.change.Participant;
import copse.core.change.Rebuffs;
import copse.core.change.Waves;
import copse.core.group.Condition;
import copse.core.group.GroupView;
import copse.core.group.StoredGroup;
import copse.core.ledger.Closures;
import copse.core.ledger.Ledger;
import copse.core.network.Adjacency;
import copse.core.network.Courier;
import copse.core.network.Envelope;
import copse.core.network.LocalView;
import copse.core.network.Message;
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
import copse.core.registry.Versions;
import copse.core.request.Deletions;
import copse.core.request.Desk;
import copse.core.request.Drains;
import copse.core.request.Orders;
import copse.core.request.Verifications;
import copse.core.runtime.Calls;
import copse.core.runtime.Router;
import copse.core.search.SearchMessage;
import copse.core.upkeep.BoundsWatch;
import copse.core.upkeep.Gossip;
import copse.core.upkeep.LinkWatch;
import copse.core.upkeep.Refresher;
import copse.core.upkeep.Repairs;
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
  private final Router router;
  private final Timing timing;
  private final Closures closures;
  private final Ledger ledger;
  private final Registry registry;
  private final Courier courier;
  private final Calls calls;
  private final Versions versions;
  private final Finder finder;
  private final Waves waves;
  private final LinkWatch linkWatch;
  private final BoundsWatch boundsWatch;
  private final Refresher refresher;
  private final Repairs repairs;
  private final Gossip gossip;
  private final Orders orders;
  private final Desk desk;
  private final Deletions deletions;
  private final Verifications verifications;
  private final Drains drains;
  private boolean started;

  /** Resumes from what earlier {@link Effect.Store} and {@link Effect.StoreDrained} saved. */
  public Node(NodeId self, Timing timing, Collection<StoredGroup> restored, Set<NodeId> drained) {
    this.timing = timing;
    router = new Router(self);
    courier = new Courier(new Mailbox());
    calls = new Calls(router, courier);
    closures = new Closures(router.agenda(), drained);
    ledger = new Ledger(router, closures);
    registry = new Registry(router, ledger, restored);
    versions = new Versions(router, registry);

    Rebuffs rebuffs = new Rebuffs(router);
    Admission admission = new Admission(router, registry, ledger, rebuffs);
    Participant participant = new Participant(router, registry, versions, admission, rebuffs);
    finder = new Finder(router, courier, ledger, rebuffs);
    waves = new Waves(router, participant);
    Leader leader = new Leader(router, registry, versions, finder, waves, calls);

    linkWatch = new LinkWatch(router, registry, versions, ledger, closures);
    boundsWatch = new BoundsWatch(router, registry, versions);
    refresher = new Refresher(router, timing, registry, versions, ledger, closures, linkWatch);
    repairs = new Repairs(router, registry, versions, leader, courier);
    gossip = new Gossip(router, registry, versions, calls);

    orders = new Orders(router, registry, leader);
    desk = new Desk(router, registry, versions, calls);
    deletions = new Deletions(router, registry, versions, calls);
    verifications = new Verifications(router, registry, calls);
    drains = new Drains(router, ledger, closures, linkWatch, refresher);

    registry.onChange(new Deadlines(router.agenda(), registry, versions)::review);
    registry.onChange(linkWatch::review);
    registry.onChange(boundsWatch::review);
    registry.onChange(repairs::review);
    registry.onChange(gossip::review);
    registry.onChange(group -> participant.resume());
    registry.onChange(group -> refresher.updateOffers());
  }

  public List<Effect> handle(Instant now, Event event) {
    router.agenda().run(now, () -> dispatch(event));
    return router.takeEffects();
  }

  /** When the node wants an {@link Event.Tick}, unless another event comes first. */
  public Optional<Instant> nextWakeUp() {
    return router.agenda().nextDue();
  }

  public List<GroupView> groups() {
    return registry.all().stream().flatMap(group -> group.view().stream()).toList();
  }

  public Optional<GroupView> group(String name) {
    return registry.named(name).flatMap(Group::view);
  }

  public List<LinkView> links() {
    return router.view().links().values().stream()
        .map(
            link ->
                new LinkView(
                    link,
                    ledger.reserved(link.neighbour()),
                    ledger.free(link),
                    closures.isDrained(link.neighbour()),
                    closures.isDamped(link.neighbour()),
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
      router.completed(completed.ticket(), completed.problems());
    } else if (event instanceof Event.Requested requested) {
      fromOperator(
          requested.request(), reply -> router.emit(new Effect.Answer(requested.ticket(), reply)));
    } else if (event instanceof Event.NetworkChanged changed) {
      networkChanged(LocalView.of(router.self(), changed.table(), changed.links()));
    }
  }

  private void networkChanged(LocalView view) {
    LocalView before = router.view();
    router.see(view);
    if (!started) {
      start();
    }
    linkWatch.networkChanged(before);
    before.links().values().stream()
        .filter(link -> !hasSession(view, link))
        .forEach(link -> waves.sessionEnded(link.neighbour()));
    view.links().values().stream()
        .filter(link -> !hasSession(before, link))
        .forEach(refresher::refresh);
    refresher.updateOffers();
    boundsWatch.networkChanged();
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
    router
        .agenda()
        .every(
            timing.refresh(),
            () -> {
              refresher.tick();
              gossip.tick();
              finder.expire();
            });
  }

  private void fromNeighbour(NodeId neighbour, Message message) {
    if (message instanceof SearchMessage search) {
      finder.receive(neighbour, search, 1);
    } else if (message instanceof Envelope envelope) {
      courier.relay(envelope);
    } else if (message instanceof Wave wave) {
      waves.receive(neighbour, wave);
    } else if (message instanceof Echo echo) {
      waves.receive(neighbour, echo);
    } else if (message instanceof Refresh refresh) {
      refresher.receive(neighbour, refresh);
    } else if (message instanceof Health health) {
      refresher.receive(neighbour, health);
    } else if (message instanceof Holdings holdings) {
      holdings.structures().forEach(health -> refresher.receive(neighbour, health));
    } else if (message instanceof Notice notice) {
      versions.learn(new Status(notice.charter(), Optional.empty(), Condition.INTACT));
    }
  }

  private void fromAfar(NodeId origin, Message message, int hops) {
    if (message instanceof SearchMessage search) {
      finder.receive(origin, search, hops);
    } else if (message instanceof Call call) {
      answer(call.question(), result -> courier.post(origin, new Response(call.serial(), result)));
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
      gossip.answer(sync, reply);
    } else if (question instanceof Call.End end) {
      deletions.answer(end, reply);
    } else if (question instanceof Call.Check check) {
      verifications.answer(check, reply);
    }
  }

  private void fromOperator(Request request, Consumer<Reply> reply) {
    if (request instanceof Request.Create create) {
      desk.create(create, reply);
    } else if (request instanceof Request.Change change) {
      withGroup(change.name(), reply, group -> desk.change(group, change, reply));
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

  /** Where the courier's envelopes leave and arrive. */
  private final class Mailbox implements Courier.Host {
    @Override
    public LocalView view() {
      return router.view();
    }

    @Override
    public void send(NodeId neighbour, Message message) {
      router.send(neighbour, message);
    }

    @Override
    public void deliver(NodeId origin, Message payload, int hops) {
      router.agenda().soon(() -> fromAfar(origin, payload, hops));
    }

    @Override
    public void returned(NodeId destination, Message payload, Refusal why) {
      if (payload instanceof SearchMessage search) {
        router.agenda().soon(() -> finder.returned(destination, search, why));
      } else if (payload instanceof Call call) {
        router.agenda().soon(() -> calls.failed(destination, call.serial(), why));
      }
    }
  }
}
