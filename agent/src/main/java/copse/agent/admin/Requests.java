package copse.agent.admin;

import copse.agent.wire.ValueCodec;
import copse.allocator.classify.SteeringLimits;
import copse.core.api.Edit;
import copse.core.api.Request;
import copse.core.value.AddressScopes;
import copse.core.value.Algorithm;
import copse.core.value.Avoid;
import copse.core.value.Bandwidth;
import copse.core.value.Delay;
import copse.core.value.Deliver;
import copse.core.value.Goal;
import copse.core.value.GroupSetting;
import copse.core.value.GroupSpec;
import copse.core.value.Limits;
import copse.core.value.MatchList;
import copse.core.value.Member;
import copse.core.value.NodeId;
import copse.core.value.Origin;
import copse.core.value.Prefix;
import copse.core.value.Priority;
import copse.core.value.Protection;
import copse.core.value.RateTable;
import copse.core.value.RateUpdate;
import copse.core.value.Rates;
import copse.core.value.Selector;
import copse.core.value.Stretch;
import copse.proto.admin.v1.CreateGroupRequest;
import copse.proto.admin.v1.JoinGroupRequest;
import copse.proto.admin.v1.LeaveGroupRequest;
import copse.proto.admin.v1.MemberRates;
import copse.proto.admin.v1.MemberSpec;
import copse.proto.admin.v1.ResizeGroupRequest;
import copse.proto.admin.v1.SearchAlgorithm;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Turns what a client sent into the node's requests. Bad input is an IllegalArgumentException, and
 * a router that cannot be found a {@link Denial}; either may be thrown at once or fail the future.
 */
final class Requests {
  private static final long NO_LIMIT = -1;

  private final AgentPort agent;
  private final RouterLookup lookup;

  Requests(AgentPort agent) {
    this.agent = agent;
    this.lookup = new RouterLookup(agent);
  }

  CompletableFuture<Request> create(Caller caller, CreateGroupRequest call) {
    long scenario = scenario(call);
    return spec(call, Optional.empty(), Set.of())
        .thenApply(spec -> spec.with(new Origin(caller.name(), caller.name(), call.getFile())))
        .thenApply(
            spec ->
                new Request.Create(
                    call.getName(),
                    steerable(caller.allowed(call.getName(), spec)),
                    call.getDryRun(),
                    scenario));
  }

  static long scenario(CreateGroupRequest call) {
    require(call.getScenario() == 0 || call.getDryRun(), "a scenario is for dry runs");
    return call.getScenario();
  }

  /**
   * The group that a call describes. A call that changes some settings of a group need not give its
   * members and selector.
   */
  CompletableFuture<GroupSpec> spec(
      CreateGroupRequest call, Optional<GroupSpec> before, Set<GroupSetting> settings) {
    boolean isSet = before.isEmpty() || settings.contains(GroupSetting.AVOID);
    if (!isSet || call.getAvoidCount() == 0) {
      return spec(call, before, settings, Avoid.NOTHING);
    }
    return agent
        .group(call.getName())
        .thenApply(known -> known.map(group -> group.version().spec().goal().avoid()))
        .thenCompose(already -> lookup.avoided(call.getAvoidList(), already.orElse(Avoid.NOTHING)))
        .thenCompose(avoid -> spec(call, before, settings, avoid));
  }

  private CompletableFuture<GroupSpec> spec(
      CreateGroupRequest call,
      Optional<GroupSpec> before,
      Set<GroupSetting> settings,
      Avoid avoid) {
    Optional<GroupSpec> kept = before.filter(any -> !settings.contains(GroupSetting.MEMBERS));
    Selector selector = selector(call, before.map(GroupSpec::selector), settings);
    Goal goal = goal(call).with(avoid);
    Priority priority = call.hasPriority() ? new Priority(call.getPriority()) : Priority.DEFAULT;
    Optional<Duration> lifetime =
        call.hasLifetime() ? Optional.of(duration(call.getLifetime())) : Optional.empty();
    BiFunction<List<Member>, Rates, GroupSpec> spec =
        (members, rates) -> {
          requireNotAvoided(members, avoid);
          return filed(
              call,
              new GroupSpec(members, rates, selector, goal, call.getExclusive(), lifetime)
                  .booked(
                      call.hasSchedule()
                          ? Optional.of(ScheduleMessages.decode(call.getSchedule()))
                          : Optional.empty())
                  .with(priority)
                  .withPolice(call.getPolice()));
        };
    if (kept.isPresent()) {
      return CompletableFuture.completedFuture(
          spec.apply(kept.get().members(), kept.get().rates()));
    }
    require(
        call.hasSend() || !call.hasReceive(),
        "what members receive can be limited only together with what they send");
    Optional<Bandwidth> bandwidth = bandwidth(call.getBandwidthBps(), call.hasSend());
    require(call.getMembersCount() >= 2, "a group needs at least two members");
    return members(call.getMembersList())
        .thenCombine(
            rates(call.getSend(), call.getReceive()),
            (members, given) -> {
              requireMembers(given, members);
              Rates rates =
                  bandwidth
                      .<Rates>map(Rates.PerLink::new)
                      .orElseGet(
                          () -> Rates.PerMember.BLANK.updated(given.send(), given.receive()));
              return spec.apply(members, rates);
            });
  }

  private static GroupSpec filed(CreateGroupRequest call, GroupSpec spec) {
    String file = call.getFile();
    require(
        file.length() <= Quota.FILE_NAME_LENGTH && file.equals(ValueCodec.printable(file)),
        "the name of a file is one line of at most "
            + Quota.FILE_NAME_LENGTH
            + " printable characters");
    return call.getApplied() || !file.isEmpty()
        ? spec.asApplied().with(spec.origin().withFile(file))
        : spec;
  }

  /** A twin is valid only beside the first ranges, which may be those that the group has. */
  private static Selector selector(
      CreateGroupRequest call, Optional<Selector> before, Set<GroupSetting> settings) {
    Selector said =
        new Selector(
            MatchList.parse(call.getMatchesList().stream().map(RouterLookup::word).toList()),
            prefixes(call.getMulticastList()),
            deliver(call));
    Selector first = before.map(old -> old.taking(settings, said)).orElse(said);
    return before.isEmpty() || settings.contains(GroupSetting.TWIN)
        ? first.withTwin(prefixes(call.getTwinMulticastList()))
        : first;
  }

  private static Goal goal(CreateGroupRequest call) {
    return new Goal(
            algorithm(call.getAlgorithm()),
            call.hasAlpha() ? Optional.of(new Stretch(call.getAlpha())) : Optional.<Stretch>empty(),
            call.hasPairStretch()
                ? Optional.of(new Stretch(call.getPairStretch()))
                : Optional.empty(),
            call.getAllowDetour())
        .with(Protection.of(call.getProtect(), call.getProtectRouters()))
        .within(
            call.hasMaxDelayMs()
                ? Optional.of(Delay.ofMillis(call.getMaxDelayMs()))
                : Optional.empty());
  }

  /** The group checks this too, but knows no names. */
  private void requireNotAvoided(List<Member> members, Avoid avoid) {
    for (Member member : members) {
      require(
          !avoid.routers().contains(member.node()),
          agent.nameOf(member.node()) + " is a member, so the group cannot avoid it");
    }
  }

  CompletableFuture<Edit> join(JoinGroupRequest call) {
    return members(call.getMembersList())
        .thenCombine(
            rates(call.getSend(), call.getReceive()),
            (members, given) -> {
              requireMembers(given, members);
              return new Edit.Join(members, given.send(), given.receive());
            })
        .thenCombine(
            agent.group(call.getName()),
            (join, known) -> {
              known
                  .map(group -> group.version().spec())
                  .ifPresent(
                      spec -> {
                        requireNotAvoided(join.members(), spec.goal().avoid());
                        steerable(join.applyTo(spec));
                      });
              return join;
            });
  }

  /** Spares the network a search for a group that every kernel would refuse. */
  static GroupSpec steerable(GroupSpec spec) {
    Optional<String> excess = SteeringLimits.excess(spec.members(), spec.selector());
    if (excess.isPresent()) {
      throw new IllegalArgumentException(excess.get());
    }
    return spec;
  }

  CompletableFuture<Edit> leave(LeaveGroupRequest call) {
    return lookup.routers(call.getRoutersList()).thenApply(Edit.Leave::new);
  }

  CompletableFuture<Edit> resize(ResizeGroupRequest call) {
    Optional<Bandwidth> bandwidth =
        bandwidth(call.getBandwidthBps(), call.hasSend() || call.hasReceive());
    return rates(call.getSend(), call.getReceive())
        .thenCombine(
            agent.group(call.getName()),
            (given, known) -> {
              known.ifPresent(group -> requireMembers(given, group.version().spec().members()));
              return bandwidth.<Edit>map(Edit.Resize::new).orElse(given);
            });
  }

  private CompletableFuture<List<Member>> members(List<MemberSpec> given) {
    require(
        given.stream().mapToInt(MemberSpec::getPrefixesCount).sum() <= Limits.PREFIXES_PER_GROUP,
        "a group has at most " + Limits.PREFIXES_PER_GROUP + " prefixes");
    return lookup
        .routers(given.stream().map(MemberSpec::getRouter).toList())
        .thenApply(
            routers ->
                IntStream.range(0, given.size())
                    .mapToObj(i -> member(routers.get(i), given.get(i).getPrefixesList()))
                    .toList());
  }

  private Member member(NodeId router, List<String> prefixes) {
    return prefixes.isEmpty()
        ? new Member(router, agent.defaultPrefixes(router))
        : new Member(router, sites(prefixes));
  }

  private static List<Prefix> sites(List<String> given) {
    List<Prefix> sites = prefixes(given);
    sites.forEach(AddressScopes::requireSite);
    return sites;
  }

  private static List<Prefix> prefixes(List<String> given) {
    return given.stream().map(RouterLookup::word).map(Prefix::parse).toList();
  }

  private CompletableFuture<Edit.Rerate> rates(MemberRates send, MemberRates receive) {
    return rates(send).thenCombine(rates(receive), Edit.Rerate::new);
  }

  private CompletableFuture<RateUpdate> rates(MemberRates given) {
    Optional<Bandwidth> usual =
        given.hasDefaultBps() ? Optional.of(rate(given.getDefaultBps())) : Optional.empty();
    List<MemberRates.Entry> entries = given.getEntriesList();
    if (entries.isEmpty()) {
      return CompletableFuture.completedFuture(new RateUpdate(usual, new TreeMap<>()));
    }
    return lookup
        .routers(entries.stream().map(MemberRates.Entry::getRouter).toList())
        .thenApply(
            routers -> {
              SortedMap<NodeId, Bandwidth> named = new TreeMap<>();
              for (int i = 0; i < routers.size(); i++) {
                named.put(routers.get(i), rate(entries.get(i).getBps()));
              }
              return new RateUpdate(usual, named);
            });
  }

  private void requireMembers(Edit.Rerate rates, List<Member> members) {
    Set<NodeId> strangers = new TreeSet<>(rates.send().named().keySet());
    strangers.addAll(rates.receive().named().keySet());
    members.forEach(member -> strangers.remove(member.node()));
    require(
        strangers.isEmpty(),
        "a rate is given for "
            + strangers.stream().map(agent::nameOf).collect(Collectors.joining(", "))
            + ", not among the members");
  }

  private static Bandwidth rate(long bitsPerSecond) {
    return RateTable.check(
        bitsPerSecond == NO_LIMIT ? RateTable.UNLIMITED : new Bandwidth(bitsPerSecond));
  }

  /** The one bandwidth, which is given if, and only if, the members' rates are not. */
  private static Optional<Bandwidth> bandwidth(long bitsPerSecond, boolean memberRates) {
    if (memberRates) {
      require(bitsPerSecond == 0, "give either one bandwidth or the members' rates, not both");
      return Optional.empty();
    }
    require(bitsPerSecond > 0, "the bandwidth must be above zero");
    return Optional.of(new Bandwidth(bitsPerSecond));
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
  static Duration duration(com.google.protobuf.Duration given) {
    long seconds = Math.max(-1, Math.min(given.getSeconds(), Integer.MAX_VALUE));
    return Duration.ofMillis(Duration.ofSeconds(seconds, given.getNanos()).toMillis());
  }

  static void require(boolean condition, String otherwise) {
    if (!condition) {
      throw new IllegalArgumentException(otherwise);
    }
  }

  private static Deliver deliver(CreateGroupRequest call) {
    return switch (call.getDeliver()) {
      case DELIVER_UNSPECIFIED, DELIVER_LISTENERS -> Deliver.LISTENERS;
      case DELIVER_ALWAYS -> Deliver.ALWAYS;
      case UNRECOGNIZED ->
          throw new IllegalArgumentException("unknown way to deliver: " + call.getDeliverValue());
    };
  }
}
