package copse.agent.admin;

import copse.agent.config.Spelling;
import copse.allocator.classify.SteeringLimits;
import copse.core.api.Edit;
import copse.core.api.LinkView;
import copse.core.api.Request;
import copse.core.network.Adjacency;
import copse.core.value.Algorithm;
import copse.core.value.Bandwidth;
import copse.core.value.Goal;
import copse.core.value.GroupId;
import copse.core.value.GroupSpec;
import copse.core.value.Limits;
import copse.core.value.Member;
import copse.core.value.NodeId;
import copse.core.value.Prefix;
import copse.core.value.Stretch;
import copse.proto.admin.v1.CreateGroupRequest;
import copse.proto.admin.v1.JoinGroupRequest;
import copse.proto.admin.v1.LeaveGroupRequest;
import copse.proto.admin.v1.MemberSpec;
import copse.proto.admin.v1.ReoptimizeGroupRequest;
import copse.proto.admin.v1.ResizeGroupRequest;
import copse.proto.admin.v1.SearchAlgorithm;
import io.grpc.Status;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

/**
 * Turns what a client sent into the node's requests. Bad input is an IllegalArgumentException, and
 * a router that cannot be found a {@link Denial}; either may be thrown at once or fail the future.
 */
final class Requests {
  private final AgentPort agent;

  Requests(AgentPort agent) {
    this.agent = agent;
  }

  CompletableFuture<Request> create(CreateGroupRequest call) {
    String name = GroupId.checkName(call.getName());
    Bandwidth bandwidth = bandwidth(call.getBandwidthBps());
    Goal goal =
        new Goal(
            algorithm(call.getAlgorithm()),
            call.hasAlpha() ? new Stretch(call.getAlpha()) : Stretch.DEFAULT,
            call.hasPairStretch()
                ? Optional.of(new Stretch(call.getPairStretch()))
                : Optional.empty(),
            call.getAllowDetour());
    Optional<Duration> lifetime =
        call.hasLifetime() ? Optional.of(lifetime(call.getLifetime())) : Optional.empty();
    require(call.getMembersCount() >= 2, "a group needs at least two members");
    return members(call.getMembersList())
        .thenApply(
            members -> new GroupSpec(members, bandwidth, goal, call.getExclusive(), lifetime))
        .thenApply(spec -> new Request.Create(name, steerable(spec), call.getDryRun()));
  }

  CompletableFuture<Request> join(JoinGroupRequest call) {
    String name = GroupId.checkName(call.getName());
    return members(call.getMembersList())
        .thenApply(Edit.Join::new)
        .thenCombine(
            agent.group(name),
            (join, known) -> {
              known.ifPresent(group -> steerable(join.applyTo(group.version().spec())));
              return new Request.Change(name, join, call.getDryRun());
            });
  }

  /** Spares the network a search for a group that every kernel would refuse. */
  private static GroupSpec steerable(GroupSpec spec) {
    Optional<String> excess = SteeringLimits.excess(spec.members());
    if (excess.isPresent()) {
      throw new IllegalArgumentException(excess.get());
    }
    return spec;
  }

  CompletableFuture<Request> leave(LeaveGroupRequest call) {
    String name = GroupId.checkName(call.getName());
    return routers(call.getRoutersList())
        .thenApply(routers -> new Request.Change(name, new Edit.Leave(routers), call.getDryRun()));
  }

  static Request resize(ResizeGroupRequest call) {
    return new Request.Change(
        GroupId.checkName(call.getName()),
        new Edit.Resize(bandwidth(call.getBandwidthBps())),
        call.getDryRun());
  }

  static Request reoptimize(ReoptimizeGroupRequest call) {
    return new Request.Change(
        GroupId.checkName(call.getName()), new Edit.Reoptimize(), call.getDryRun());
  }

  /** The neighbour with this name or address, or else the only one on this interface. */
  CompletableFuture<NodeId> neighbour(String text) {
    String word = word(text);
    return agent
        .links()
        .thenCompose(
            links -> {
              List<NodeId> onPort =
                  links.stream()
                      .map(LinkView::adjacency)
                      .filter(link -> link.port().equals(word))
                      .map(Adjacency::neighbour)
                      .toList();
              return agent
                  .resolve(word)
                  .thenApply(named -> neighbour(word, named.isEmpty() ? onPort : named));
            });
  }

  private NodeId neighbour(String word, List<NodeId> found) {
    if (found.isEmpty()) {
      throw Denial.of(
          Status.FAILED_PRECONDITION,
          "unknown_router",
          "no link has the neighbour or interface '" + word + "'; see 'copse link list'");
    }
    return only(word, found);
  }

  private CompletableFuture<List<Member>> members(List<MemberSpec> given) {
    require(
        given.stream().mapToInt(MemberSpec::getPrefixesCount).sum() <= Limits.PREFIXES_PER_GROUP,
        "a group has at most " + Limits.PREFIXES_PER_GROUP + " prefixes");
    return routers(given.stream().map(MemberSpec::getRouter).toList())
        .thenApply(
            routers ->
                IntStream.range(0, given.size())
                    .mapToObj(i -> member(routers.get(i), given.get(i).getPrefixesList()))
                    .toList());
  }

  private Member member(NodeId router, List<String> prefixes) {
    return prefixes.isEmpty()
        ? new Member(router, agent.defaultPrefixes(router))
        : new Member(router, prefixes.stream().map(Requests::word).map(Prefix::parse).toList());
  }

  private CompletableFuture<List<NodeId>> routers(List<String> given) {
    require(!given.isEmpty(), "no member is given");
    require(given.size() <= Limits.MEMBERS, "a group has at most " + Limits.MEMBERS + " members");
    List<CompletableFuture<NodeId>> lookUps =
        given.stream()
            .map(Requests::word)
            .map(word -> agent.resolve(word).thenApply(found -> only(word, found)))
            .toList();
    return CompletableFuture.allOf(lookUps.toArray(CompletableFuture<?>[]::new))
        .thenApply(done -> distinct(lookUps.stream().map(CompletableFuture::join).toList()));
  }

  private List<NodeId> distinct(List<NodeId> routers) {
    Set<NodeId> seen = new HashSet<>();
    for (NodeId router : routers) {
      if (!seen.add(router)) {
        throw new IllegalArgumentException("member " + agent.nameOf(router) + " is listed twice");
      }
    }
    return routers;
  }

  private NodeId only(String word, List<NodeId> found) {
    if (found.isEmpty()) {
      throw Denial.of(
          Status.FAILED_PRECONDITION,
          "unknown_router",
          "unknown router '"
              + word
              + "': no agent of that name is known here; "
              + Spelling.nearest(word, agent.knownNames())
                  .map(name -> "did you mean '" + name + "'?")
                  .orElse("'copse routes' lists those that are"));
    }
    if (found.size() > 1) {
      throw Denial.of(
          Status.FAILED_PRECONDITION,
          "ambiguous_router",
          "'" + word + "' is ambiguous; give one of the addresses " + found);
    }
    return found.get(0);
  }

  private static String word(String text) {
    require(!text.isBlank(), "a router's name or a prefix is empty");
    require(
        text.length() <= Quota.WORD_LENGTH,
        "a router's name or a prefix has at most " + Quota.WORD_LENGTH + " characters");
    return text.strip();
  }

  private static Bandwidth bandwidth(long bitsPerSecond) {
    require(bitsPerSecond > 0, "the bandwidth must be above zero");
    return new Bandwidth(bitsPerSecond);
  }

  private static Algorithm algorithm(SearchAlgorithm given) {
    return switch (given) {
      case SEARCH_ALGORITHM_UNSPECIFIED, SEARCH_ALGORITHM_LEAN -> Algorithm.LEAN;
      case SEARCH_ALGORITHM_PAPER -> Algorithm.PAPER;
      case UNRECOGNIZED ->
          throw new IllegalArgumentException("this agent does not know that algorithm");
    };
  }

  /** Peers and the state file keep whole milliseconds, so a repeat must compare equal in those. */
  private static Duration lifetime(com.google.protobuf.Duration given) {
    long seconds = Math.max(-1, Math.min(given.getSeconds(), Integer.MAX_VALUE));
    return Duration.ofMillis(Duration.ofSeconds(seconds, given.getNanos()).toMillis());
  }

  private static void require(boolean condition, String otherwise) {
    if (!condition) {
      throw new IllegalArgumentException(otherwise);
    }
  }
}
