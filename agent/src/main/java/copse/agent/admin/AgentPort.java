package copse.agent.admin;

import copse.agent.doctor.Diagnosis;
import copse.agent.state.HistoryFile;
import copse.core.api.LinkView;
import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.group.GroupView;
import copse.core.network.Route;
import copse.core.value.GroupId;
import copse.core.value.Loss;
import copse.core.value.MemberCounters;
import copse.core.value.NodeId;
import copse.core.value.Payload;
import copse.core.value.Prefix;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.function.Consumer;

/**
 * The running agent, as the admin API and the metrics see it.
 *
 * <p>Any thread may call any method, and none blocks. Every future completes in bounded time, on
 * any thread, with an immutable value. It fails if the agent is stopping or overloaded, with an
 * IllegalStateException whose message is fit to show.
 */
public interface AgentPort {
  NodeId self();

  /** Hands a request to the node, which answers each one within its deadline. */
  CompletableFuture<Reply> submit(Request request);

  CompletableFuture<List<GroupView>> groups();

  CompletableFuture<Optional<GroupView>> group(String name);

  CompletableFuture<List<LinkView>> links();

  /** The links as they are promised at a time to come. */
  CompletableFuture<List<LinkView>> links(Instant at);

  CompletableFuture<NodeStatus> status();

  /** What the doctor finds on this router. */
  CompletableFuture<List<Diagnosis>> examineHost();

  /** What may keep the agent from knowing other routers. */
  Optional<String> routingProblem();

  /** The next hops on the managed interfaces, whether or not an agent answers there. */
  CompletableFuture<List<Neighbour>> neighbours();

  /** The host routes that give a distance. */
  CompletableFuture<SortedMap<NodeId, Route>> routes();

  /** The kernel's counters for every group's queues. */
  CompletableFuture<List<QueueCounters>> traffic();

  /** What the kernel has counted of each group's member here, and of expired multicast. */
  CompletableFuture<Map<GroupId, MemberCounters>> metered();

  /** Where each group has lost packets, on any of its routers. */
  CompletableFuture<Map<GroupId, List<Loss>>> losses();

  /** What this router has seen happen to groups. */
  HistoryFile history();

  /**
   * The routers whose agents have this name, in any letter case: none, one, or rivals for it. An
   * address gives the router that has it among its own, or else stands for itself.
   */
  CompletableFuture<List<NodeId>> resolve(String nameOrAddress);

  /** The names that {@link #resolve} knows, to suggest one for a misspelling. */
  Collection<String> knownNames();

  /** Every other router whose agent this one has heard of, unless it has long had no route. */
  List<NodeId> otherRouters();

  /** The tags that any router gives its interfaces. */
  Set<String> knownTags();

  /** What a member stands for if it names no prefix: each of its loopback addresses. */
  List<Prefix> defaultPrefixes(NodeId router);

  /** A router's name, or else its address. */
  String nameOf(NodeId router);

  /**
   * Has the listener told of every later change to a group, in order and from one thread at a time.
   * The listener must not block.
   */
  void onGroupChange(Consumer<GroupView> listener);

  /**
   * Has the server answer what other agents pass on to this one. It must neither block nor fail.
   */
  void onForwarded(BiFunction<NodeId, Payload, CompletableFuture<Payload>> server);
}
