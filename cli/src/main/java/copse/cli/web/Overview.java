package copse.cli.web;

import com.google.common.collect.Sets;
import copse.cli.client.ApiValues;
import copse.cli.group.WatchCommand;
import copse.cli.output.Json;
import copse.proto.admin.v1.GroupState;
import copse.proto.admin.v1.GroupSummary;
import copse.proto.admin.v1.LinkStatus;
import copse.proto.admin.v1.Router;
import copse.proto.admin.v1.StructureLink;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;

/** What several agents say, joined into one view. Safe on any thread. */
final class Overview {
  private static final int EVENTS_KEPT = 200;

  /** A group as one agent sees it. */
  record Sighting(Feed agent, GroupSummary group) {}

  private final Map<Feed, Map<String, GroupSummary>> groups = new LinkedHashMap<>();
  private final Set<Feed> synced = new HashSet<>();
  private final Map<Feed, String> lost = new HashMap<>();
  private final Map<Feed, Set<String>> neighbours = new HashMap<>();

  /** Every link seen so far, so that the map keeps its shape when one fails. */
  private final Map<List<String>, StructureLink> network = new HashMap<>();

  /**
   * For each name, the best sighting of each group: those that share no router may share a name.
   */
  private final Map<String, List<Sighting>> joined = new TreeMap<>();

  private final Deque<Json> events = new ArrayDeque<>();
  private long revision;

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
    boolean news = !synced.add(agent);
    names.forEach(name -> join(name, news));
  }

  synchronized void changed(Feed agent, GroupSummary group) {
    groupsOf(agent)
        .compute(
            group.getName(),
            (name, before) -> group.getState() == GroupState.GROUP_STATE_GONE ? null : group);
    join(group.getName(), true);
  }

  synchronized void lost(Feed agent, String why) {
    if (lost.putIfAbsent(agent, why) == null) {
      tell("Lost the agent " + agent.router().getName());
      groupsOf(agent).keySet().forEach(name -> join(name, true));
    }
  }

  /** Also shows that the agent answers. */
  synchronized void links(Feed agent, List<LinkStatus> links) {
    Router near = agent.router();
    if (lost.remove(agent) != null) {
      tell("The agent " + near.getName() + " answers");
      groupsOf(agent).keySet().forEach(name -> join(name, true));
    }
    Set<String> now = new TreeSet<>();
    for (LinkStatus link : links) {
      now.add(link.getNeighbour().getName());
      List<Router> ends =
          Stream.of(near, link.getNeighbour())
              .sorted(Comparator.comparing(Router::getAddress))
              .toList();
      network.put(
          ends.stream().map(Router::getAddress).toList(),
          StructureLink.newBuilder()
              .setA(ends.get(0))
              .setB(ends.get(1))
              .setCost(link.getCost())
              .build());
    }
    Set<String> before = neighbours.put(agent, now);
    if (before == null) {
      revision++;
    } else {
      Sets.difference(before, now)
          .forEach(far -> tell(near.getName() + " lost its link to " + far));
      Sets.difference(now, before).forEach(far -> tell(near.getName() + " has a link to " + far));
    }
  }

  synchronized List<StructureLink> network() {
    return List.copyOf(network.values());
  }

  synchronized Optional<Sighting> find(String key) {
    List<Sighting> namesakes = joined.getOrDefault(key.split(" ", 2)[0], List.of());
    return namesakes.stream().filter(each -> key(each, namesakes).equals(key)).findAny();
  }

  /** All of it, or only the revision if that is the one that the page has. */
  synchronized Json since(String known) {
    Json state = new Json().put("revision", revision);
    if (known.equals(Long.toString(revision))) {
      return state;
    }
    return state
        .put(
            "agents",
            groups.keySet().stream()
                .map(
                    agent ->
                        new Json()
                            .put("name", agent.router().getName())
                            .put("lost", Optional.ofNullable(lost.get(agent))))
                .toList())
        .put(
            "groups",
            joined.values().stream()
                .flatMap(
                    namesakes ->
                        namesakes.stream()
                            .map(
                                each ->
                                    new Json()
                                        .put("key", key(each, namesakes))
                                        .put("state", state(each))
                                        .put("members", each.group.getMembersCount())))
                .toList())
        .put("events", List.copyOf(events));
  }

  private static String key(Sighting one, List<Sighting> namesakes) {
    return one.group.getName()
        + (namesakes.size() == 1 ? "" : " (" + String.join(", ", one.group.getMembersList()) + ")");
  }

  /** What a lost agent last said is no longer known to hold. */
  private String state(Sighting one) {
    if (lost.containsKey(one.agent)) {
      return "UNKNOWN";
    }
    boolean booked = one.group.getState() == GroupState.GROUP_STATE_BOOKED;
    return booked && one.group.getAtRisk() ? "AT RISK" : ApiValues.word(one.group.getState());
  }

  /** An agent that answers counts first, then a member, then the one that sees trouble. */
  private void join(String name, boolean isNews) {
    List<Sighting> best = new ArrayList<>();
    groups.entrySet().stream()
        .filter(agent -> agent.getValue().containsKey(name))
        .map(
            agent ->
                new Sighting(agent.getKey(), Objects.requireNonNull(agent.getValue().get(name))))
        .filter(each -> !lost.containsKey(each.agent) || !isSeenGone(each.group))
        .sorted(
            Comparator.<Sighting, Boolean>comparing(each -> lost.containsKey(each.agent))
                .thenComparing(each -> each.group.getRole())
                .thenComparing(each -> each.group.getState() == GroupState.GROUP_STATE_UP)
                .thenComparing(each -> !each.group.getAtRisk()))
        .forEach(
            each -> {
              if (best.stream()
                  .allMatch(
                      other ->
                          Collections.disjoint(
                              other.group.getMembersList(), each.group.getMembersList()))) {
                best.add(each);
              }
            });
    List<String> before = lines(joined.getOrDefault(name, List.of()));
    joined.compute(name, (same, old) -> best.isEmpty() ? null : best);
    revision++;
    if (isNews && best.isEmpty() && !before.isEmpty()) {
      tell(name + "  GONE");
    } else if (isNews) {
      lines(best).stream().filter(line -> !before.contains(line)).forEach(this::tell);
    }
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

  private static List<String> lines(List<Sighting> some) {
    return some.stream().map(each -> WatchCommand.describe(each.group)).toList();
  }

  private void tell(String text) {
    events.addFirst(new Json().put("id", ++revision).put("time", Instant.now()).put("text", text));
    if (events.size() > EVENTS_KEPT) {
      events.removeLast();
    }
  }

  private Map<String, GroupSummary> groupsOf(Feed agent) {
    return Objects.requireNonNull(groups.get(agent));
  }
}
