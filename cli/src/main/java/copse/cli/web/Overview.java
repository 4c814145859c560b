package copse.cli.web;

import com.google.common.collect.SetMultimap;
import com.google.common.collect.TreeMultimap;
import copse.cli.client.ApiValues;
import copse.cli.output.Json;
import copse.proto.admin.v1.GetGroupRequest;
import copse.proto.admin.v1.Group;
import copse.proto.admin.v1.GroupState;
import copse.proto.admin.v1.GroupStructure;
import copse.proto.admin.v1.GroupSummary;
import copse.proto.admin.v1.StructureLink;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** What several agents say, joined into one view. Safe on any thread. */
final class Overview {
  /** Longer than the pause of a page in a hidden tab. */
  private static final Duration ATTENTION = Duration.ofSeconds(15);

  /** The worst first. */
  private static final List<String> STATES = List.of("DEGRADED", "REPAIRING", "UNKNOWN", "AT RISK");

  /** A group as one agent sees it. */
  record Sighting(Feed agent, GroupSummary group) {
    /** An agent of an earlier release gives no id, but namesakes share no member. */
    String id() {
      return ApiValues.optional(group.getId())
          .orElseGet(() -> group.getMembersList().stream().findFirst().orElse(""));
    }

    String key() {
      return group.getName() + " " + id();
    }

    boolean isSameAs(Sighting namesake) {
      return (group.getId().isEmpty() || namesake.group.getId().isEmpty())
          ? !Collections.disjoint(group.getMembersList(), namesake.group.getMembersList())
          : id().equals(namesake.id());
    }

    Group ask() {
      GetGroupRequest request =
          GetGroupRequest.newBuilder().setName(group.getName()).setOmitDelays(true).build();
      return agent.ask(stub -> stub.getGroup(request)).getGroup();
    }
  }

  private final Map<Feed, Map<String, GroupSummary>> groups = new LinkedHashMap<>();
  private final Set<Feed> synced = new HashSet<>();
  private final Map<Feed, String> lost = new HashMap<>();
  private final KnownLinks links;
  private final Consumer<String> events;

  /**
   * For each name, the best sighting of each group: those that share no router may share a name.
   */
  private final Map<String, List<Sighting>> joined = new TreeMap<>();

  private long revision;
  private volatile Instant lookedAt = Instant.EPOCH;

  Overview(Consumer<String> events) {
    this.events = events;
    links = new KnownLinks(events);
  }

  synchronized void add(Feed agent) {
    groups.put(agent, new HashMap<>());
  }

  synchronized void synced(Feed agent, List<GroupSummary> now) {
    Map<String, GroupSummary> known = groupsOf(agent);
    Set<String> names = new HashSet<>(known.keySet());
    known.clear();
    now.stream()
        .filter(group -> group.getState() != GroupState.GROUP_STATE_GONE)
        .forEach(group -> known.put(group.getName(), group));
    names.addAll(known.keySet());
    synced.add(agent);
    names.forEach(this::join);
  }

  synchronized void changed(Feed agent, GroupSummary group) {
    groupsOf(agent)
        .compute(
            group.getName(),
            (name, before) -> group.getState() == GroupState.GROUP_STATE_GONE ? null : group);
    join(group.getName());
  }

  synchronized void lost(Feed agent, String why) {
    if (lost.putIfAbsent(agent, why) == null) {
      events.accept("Lost the agent " + agent.router().getName());
      links.lost(agent.router());
      rejoin();
    }
  }

  synchronized void heard(Feed agent, KnownLinks.Report report) {
    if (lost.remove(agent) != null) {
      events.accept("The agent " + agent.router().getName() + " answers");
      rejoin();
    }
    if (links.heard(agent.router(), report)) {
      revision++;
    }
  }

  /** A group's structure may have links that no agent of ours is at. */
  synchronized void learn(Group group) {
    linksOf(group).forEach(link -> revision += links.add(link.getA(), link.getB()) ? 1 : 0);
  }

  static Stream<StructureLink> linksOf(Group group) {
    GroupStructure structure = group.getStructure();
    return Stream.of(structure.getLinksList(), structure.getTwinList(), structure.getStandbyList())
        .flatMap(List::stream);
  }

  boolean isLookedAt() {
    return Instant.now().isBefore(lookedAt.plus(ATTENTION));
  }

  synchronized List<Feed> answering() {
    return groups.keySet().stream().filter(agent -> !lost.containsKey(agent)).toList();
  }

  synchronized List<Sighting> all() {
    return joined.values().stream().flatMap(List::stream).toList();
  }

  /** An empty id stands for any. */
  synchronized Optional<Sighting> find(String name, String id) {
    return joined.getOrDefault(name, List.of()).stream()
        .filter(each -> id.isEmpty() || each.id().equals(id))
        .findFirst();
  }

  /** All of it, or only the revision if that is the one that the page has. */
  synchronized Json since(String known) {
    lookedAt = Instant.now();
    Json state = new Json().put("revision", revision);
    if (known.equals(Long.toString(revision))) {
      return state;
    }
    Map<String, Feed> byAddress = new HashMap<>();
    answering().forEach(agent -> byAddress.put(agent.router().getAddress(), agent));
    return state
        .put("agents", groups.keySet().stream().map(this::json).toList())
        .put("routers", links.routers())
        .put(
            "links",
            links.links(
                (router, name) ->
                    Optional.ofNullable(byAddress.get(router))
                        .flatMap(agent -> joinedAs(agent, name))
                        .map(Sighting::key)))
        .put("groups", listed());
  }

  private Json json(Feed agent) {
    return new Json()
        .put("name", agent.router().getName())
        .put("lost", Optional.ofNullable(lost.get(agent)))
        .put("problems", lost.containsKey(agent) ? List.of() : agent.problems());
  }

  /** Those that are not well come first, then those that are marked, and each kind by name. */
  private List<Json> listed() {
    SetMultimap<String, String> marks = TreeMultimap.create();
    groups.forEach(
        (agent, known) ->
            known
                .values()
                .forEach(
                    group ->
                        links
                            .marks(agent.router(), group)
                            .forEach(
                                mark ->
                                    joinedAs(agent, group.getName())
                                        .ifPresent(seen -> marks.put(seen.key(), mark)))));
    all().stream()
        .filter(
            seen -> state(seen).equals("UP") && (seen.group.hasProblem() || seen.group.getAtRisk()))
        .forEach(seen -> marks.put(seen.key(), seen.group.getAtRisk() ? "AT RISK" : "TROUBLE"));
    return all().stream()
        .sorted(
            Comparator.<Sighting, Integer>comparing(
                    seen -> Math.floorMod(STATES.indexOf(state(seen)), STATES.size() + 1))
                .thenComparing(seen -> !marks.containsKey(seen.key())))
        .map(
            seen ->
                new Json()
                    .put("key", seen.key())
                    .put("name", seen.group.getName())
                    .put("id", seen.id())
                    .put("epoch", seen.group.getEpoch())
                    .put("state", state(seen))
                    .put("marks", List.copyOf(marks.get(seen.key())))
                    .put("trouble", ApiValues.optional(seen.group.getProblem().getMessage()))
                    .put("members", seen.group.getMembersList())
                    .put(
                        "has_namesake",
                        joined.getOrDefault(seen.group.getName(), List.of()).size() > 1))
        .toList();
  }

  private Optional<Sighting> sighting(Feed agent, String name) {
    return Optional.ofNullable(groupsOf(agent).get(name)).map(group -> new Sighting(agent, group));
  }

  /** The best sighting of the group that one agent means by a name. */
  private Optional<Sighting> joinedAs(Feed agent, String name) {
    return sighting(agent, name)
        .flatMap(
            own -> joined.getOrDefault(name, List.of()).stream().filter(own::isSameAs).findFirst());
  }

  /** What a lost agent last said is no longer known to hold. */
  private String state(Sighting one) {
    if (lost.containsKey(one.agent)) {
      return "UNKNOWN";
    }
    boolean booked = one.group.getState() == GroupState.GROUP_STATE_BOOKED;
    return booked && one.group.getAtRisk() ? "AT RISK" : ApiValues.word(one.group.getState());
  }

  private void rejoin() {
    revision++;
    groups.values().stream()
        .flatMap(known -> known.keySet().stream())
        .distinct()
        .forEach(this::join);
  }

  /** An agent that answers counts first, then a member, then the one that sees trouble. */
  private void join(String name) {
    List<Sighting> best = new ArrayList<>();
    groups.keySet().stream()
        .flatMap(agent -> sighting(agent, name).stream())
        .filter(each -> !lost.containsKey(each.agent) || !isSeenGone(each.group))
        .sorted(
            Comparator.<Sighting, Boolean>comparing(each -> lost.containsKey(each.agent))
                .thenComparing(each -> each.group.getId().isEmpty())
                .thenComparing(each -> each.group.getRole())
                .thenComparing(each -> each.group.getState() == GroupState.GROUP_STATE_UP)
                .thenComparing(each -> !each.group.getAtRisk())
                .thenComparing(each -> !each.group.hasProblem()))
        .forEach(
            each -> {
              if (best.stream().noneMatch(each::isSameAs)) {
                best.add(each);
              }
            });
    best.sort(Comparator.comparing(Sighting::id));
    joined.compute(name, (same, old) -> best.isEmpty() ? null : best);
    revision++;
  }

  /** Whether a member that answers does not have the group. */
  private boolean isSeenGone(GroupSummary group) {
    return synced.stream()
        .anyMatch(
            agent ->
                !lost.containsKey(agent)
                    && group.getMembersList().contains(agent.router().getName())
                    && !groupsOf(agent).containsKey(group.getName()));
  }

  private Map<String, GroupSummary> groupsOf(Feed agent) {
    return Objects.requireNonNull(groups.get(agent));
  }
}
