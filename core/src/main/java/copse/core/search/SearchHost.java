package copse.core.search;

import copse.core.network.LocalView;
import copse.core.value.Demand;
import copse.core.value.LinkLoad;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** The router that a search runs on. One thread makes all calls, and none calls back in. */
public interface SearchHost {
  LocalView view();

  Instant now();

  /** Why the link to a neighbour cannot take the demand, in either direction; empty if it can. */
  Optional<Refusal> obstacle(NodeId neighbour, Demand demand);

  /** How full the link to a neighbour is, without what the demand's own group holds. */
  default LinkLoad load(NodeId neighbour, Demand demand) {
    return LinkLoad.NONE;
  }

  /** Why the demand's paths may begin or end here, but not pass through. */
  default Optional<Refusal> noTransit(Demand demand) {
    return Optional.empty();
  }

  /** Sends to an adjacent agent. The message is lost if the session is down or breaks. */
  void send(NodeId neighbour, Signal signal);

  /** Sends to any routers, this one included, by the {@link copse.core.network.Relay}. */
  void post(List<NodeId> destinations, Signal signal);

  /** Has long work done elsewhere, and hands over its result in a later call. */
  <T> void compute(Supplier<T> work, Consumer<T> then);

  /** Reports the result at the initiator. Any after the first is ignored. */
  void finish(SearchId search, SearchResult result);
}
