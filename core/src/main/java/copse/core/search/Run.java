package copse.core.search;

import copse.core.network.LocalView;
import copse.core.value.Demand;
import copse.core.value.Distance;
import copse.core.value.Limits;
import copse.core.value.LinkLoad;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Supplier;

/** One search at one router: its phases' state, and their way to the router and the network. */
public final class Run {
  private static final int MAX_HELD_BACK = Limits.MEMBERS + 2;

  private final SearchId search;

  private final SearchHost host;
  private final Searches searches;
  private final List<SearchPhase> phases = new ArrayList<>();
  private final List<Arrival> heldBack = new ArrayList<>();
  private Instant lastActive;

  /** Links crossed by the messages that came in since one last left. */
  private long crossed;

  private record Arrival(NodeId from, Step step) {}

  Run(SearchId search, SearchHost host, Searches searches) {
    this.search = search;

    this.host = host;
    this.searches = searches;
    lastActive = host.now();
  }

  public LocalView view() {
    return host.view();
  }

  public NodeId self() {
    return host.view().self();
  }

  /** Why a group cannot use the link to a neighbour; empty if it can. */
  public Optional<Refusal> obstacle(NodeId neighbour, Demand demand) {
    if (!view().links().containsKey(neighbour)) {
      return Optional.of(new Refusal.Unsettled(self(), neighbour));
    }
    return view()
        .avoided(neighbour, demand.avoid())
        .or(
            () ->
                view().canTalkTo(neighbour)
                    ? host.obstacle(neighbour, demand)
                    : Optional.of(new Refusal.NoAgent(self(), Optional.of(neighbour), "")));
  }

  public LinkLoad load(NodeId neighbour, Demand demand) {
    return host.load(neighbour, demand);
  }

  /** Why the demand's paths may begin or end here, but not pass through. */
  public Optional<Refusal> noTransit(Demand demand) {
    return host.noTransit(demand);
  }

  /** This router's distances to the members, in their order. If it lacks any, the search fails. */
  public Optional<List<Distance>> distancesOrFail(List<NodeId> members) {
    List<Distance> distances = new ArrayList<>(members.size());
    List<NodeId> unreachable = new ArrayList<>();
    for (NodeId member : members) {
      view().distance(member).ifPresentOrElse(distances::add, () -> unreachable.add(member));
    }
    if (unreachable.isEmpty()) {
      return Optional.of(distances);
    }
    fail(view().deadEnd(unreachable.get(0)), unreachable);
    return Optional.empty();
  }

  /** The state of the given type, if this router holds it. */
  public <T extends SearchPhase> Optional<T> phase(Class<T> type) {
    for (SearchPhase phase : phases) {
      if (type.isInstance(phase)) {
        return Optional.of(type.cast(phase));
      }
    }
    return Optional.empty();
  }

  /** Keeps a phase's state, in place of any other of its class. */
  public void enter(SearchPhase phase) {
    phases.removeIf(phase.getClass()::isInstance);
    phases.add(phase);
  }

  public void leave(SearchPhase phase) {
    phases.remove(phase);
  }

  /** Drops all that this router knows of the search. */
  public void forget() {
    phases.clear();
    heldBack.clear();
  }

  /** Sends a step over one link. */
  public void send(NodeId neighbour, Step step) {
    host.send(neighbour, signal(step));
  }

  /** Sends a step to any router, this one included. */
  public void post(NodeId destination, Step step) {
    host.post(List.of(destination), signal(step));
  }

  /** Sends one step to several routers. The count of links crossed stays for the next message. */
  public void post(List<NodeId> destinations, Step step) {
    host.post(destinations, new Signal(search, 0, step));
  }

  /**
   * Has a phase's long work done off the router's thread. The phase must ignore all steps
   * meanwhile. The result is dropped if the phase has been left by then.
   */
  public <T> void compute(SearchPhase phase, Supplier<T> work, BiConsumer<Run, T> then) {
    host.compute(
        work,
        result ->
            searches.resume(
                search,
                run -> {
                  if (run.phases.contains(phase)) {
                    then.accept(run, result);
                  }
                }));
  }

  /** Ends the search, here and at the initiator. */
  public void conclude(SearchResult result) {
    forget();
    post(search.initiator(), new Conclusion(result));
  }

  /** Ends the search with a refusal. No member is to blame while routing has not converged. */
  public void fail(Refusal why, List<NodeId> stranded) {
    conclude(
        new SearchResult.Failed(
            why, why instanceof Refusal.Unsettled ? List.of() : List.copyOf(stranded)));
  }

  void deliver(SearchResult result) {
    if (!self().equals(search.initiator())) {
      return;
    }
    forget();
    host.finish(
        search,
        result instanceof SearchResult.Found found
            ? new SearchResult.Found(found.structure().withMessages(crossed))
            : result);
  }

  void receive(NodeId from, Step step, long links) {
    count(links);
    if (!step.ready(this)) {
      if (heldBack.size() < MAX_HELD_BACK) {
        heldBack.add(new Arrival(from, step));
      }
      return;
    }
    step.arrive(this, from);
    int next = 0;
    while (next < heldBack.size()) {
      if (heldBack.get(next).step().ready(this)) {
        Arrival arrival = heldBack.remove(next);
        arrival.step().arrive(this, arrival.from());
        next = 0;
      } else {
        next++;
      }
    }
  }

  void count(long links) {
    crossed += links;
    lastActive = host.now();
  }

  boolean holdsState() {
    return !phases.isEmpty() || !heldBack.isEmpty();
  }

  Instant lastActive() {
    return lastActive;
  }

  long footprint() {
    return heldBack.size() + phases.stream().mapToLong(SearchPhase::footprint).sum();
  }

  private Signal signal(Step step) {
    Signal signal = new Signal(search, crossed, step);
    crossed = 0;
    return signal;
  }
}
