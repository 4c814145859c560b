package copse.cli.web;

import copse.cli.output.Json;
import copse.proto.admin.v1.GroupSummary;
import copse.proto.admin.v1.LinkStatus;
import copse.proto.admin.v1.Router;
import copse.topology.picture.Scene;
import copse.topology.picture.Svg;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Every router and link that has been seen. An agent lists only the links that work, so one that it
 * no longer lists is down, and stays on the map. Routers are known by their addresses.
 */
final class KnownLinks {
  /**
   * What an agent that answers last said.
   *
   * @param isSettled whether it has had the time to find its neighbours
   * @param traffic known only while a page is open
   */
  record Report(
      List<LinkStatus> links,
      boolean isSettled,
      Optional<Throughput> traffic,
      List<String> problems) {}

  private record Ends(String a, String b) {
    static Ends of(String one, String other) {
      return one.compareTo(other) < 0 ? new Ends(one, other) : new Ends(other, one);
    }
  }

  private final Map<String, String> names = new TreeMap<>();
  private final Map<Ends, Boolean> wasDown =
      new TreeMap<>(Comparator.comparing(Ends::a).thenComparing(Ends::b));
  private final Map<String, Report> reports = new HashMap<>();
  private final Set<String> watched = new HashSet<>();
  private final Consumer<String> events;

  /** Empty when a new router or link calls for another layout. */
  private Map<String, List<Double>> positions = Map.of();

  KnownLinks(Consumer<String> events) {
    this.events = events;
  }

  /** Returns whether the link is new. */
  boolean add(Router a, Router b) {
    add(a);
    add(b);
    boolean isNew = wasDown.putIfAbsent(Ends.of(a.getAddress(), b.getAddress()), false) == null;
    positions = isNew ? Map.of() : positions;
    return isNew;
  }

  private void add(Router router) {
    // An agent that has not heard a router's name gives its address for it.
    names.merge(
        router.getAddress(),
        router.getName(),
        (old, name) -> name.equals(router.getAddress()) ? old : name);
  }

  /** Returns whether anything differs from the last report. */
  boolean heard(Router near, Report report) {
    add(near);
    watched.add(near.getAddress());
    if (report.equals(reports.put(near.getAddress(), report))) {
      return false;
    }
    report.links.forEach(link -> add(near, link.getNeighbour()));
    wasDown.replaceAll(
        (ends, before) -> {
          boolean isDown =
              state(ends).equals("down")
                  || (before && sides(ends).noneMatch(LinkStatus::getConnected));
          if (isDown != before) {
            events.accept(
                "The link "
                    + String.join(" – ", namesOf(ends))
                    + (isDown ? " is down" : " is up again"));
          }
          return isDown;
        });
    return true;
  }

  void lost(Router near) {
    reports.remove(near.getAddress());
  }

  Stream<String> marks(Router near, GroupSummary group) {
    return Stream.ofNullable(reports.get(near.getAddress()))
        .flatMap(
            report -> report.traffic.stream().flatMap(sent -> sent.marks(group, report.links)));
  }

  List<Json> routers() {
    if (positions.size() != names.size()) {
      positions =
          Svg.positions(
              List.copyOf(names.keySet()),
              wasDown.keySet().stream().map(ends -> new Scene.Link(ends.a, ends.b, 1)).toList());
    }
    return names.keySet().stream()
        .map(
            router ->
                new Json()
                    .put("name", name(router))
                    .put("at", positions.getOrDefault(router, List.of()))
                    .put("watched", watched.contains(router))
                    .put("lost", watched.contains(router) && !reports.containsKey(router)))
        .toList();
  }

  /** {@code keyOf} says which group a router means by a name. */
  List<Json> links(BiFunction<String, String, Optional<String>> keyOf) {
    return wasDown.keySet().stream()
        .map(
            ends -> {
              List<String> order =
                  Stream.of(ends.a, ends.b).sorted(Comparator.comparing(this::name)).toList();
              String a = order.get(0);
              String b = order.get(1);
              return new Json()
                  .put("a", name(a))
                  .put("b", name(b))
                  .put("state", state(ends))
                  .put("problem", problem(ends))
                  .put(
                      "delay_ms",
                      sides(ends)
                          .filter(LinkStatus::hasDelayMs)
                          .map(LinkStatus::getDelayMs)
                          .findFirst())
                  .put("free_bps", sides(ends).map(LinkStatus::getFreeBps).min(Long::compare))
                  .put(
                      "ways",
                      sides(ends).findAny().isEmpty() ? List.of() : List.of(way(a, b), way(b, a)))
                  .put(
                      "groups",
                      Stream.of(List.of(a, b), List.of(b, a))
                          .flatMap(
                              way ->
                                  side(way.get(0), way.get(1)).stream()
                                      .flatMap(link -> link.getGroupsList().stream())
                                      .flatMap(group -> keyOf.apply(way.get(0), group).stream()))
                          .distinct()
                          .toList());
            })
        .toList();
  }

  private Json way(String from, String to) {
    Optional<LinkStatus> near = side(from, to);
    Optional<Throughput> sent = Optional.ofNullable(reports.get(from)).flatMap(Report::traffic);
    return new Json()
        .put(
            "reserved_bps",
            near.map(LinkStatus::getReservedBps)
                .or(() -> side(to, from).map(LinkStatus::getReservedInboundBps)))
        .put("used_bps", near.flatMap(link -> sent.map(all -> all.toward(link.getNeighbour()))));
  }

  private String state(Ends ends) {
    long settled =
        Stream.of(ends.a, ends.b)
            .flatMap(end -> Stream.ofNullable(reports.get(end)))
            .filter(Report::isSettled)
            .count();
    if (sides(ends).findAny().isEmpty()) {
      return settled == 0 ? "unknown" : "down";
    }
    // A link that dies with its carrier up may stay in the list, but its agents lose each other.
    if (settled == 2 && sides(ends).noneMatch(LinkStatus::getConnected)) {
      return "down";
    }
    return problem(ends).isPresent() ? "closed" : "up";
  }

  private Optional<String> problem(Ends ends) {
    return sides(ends)
        .flatMap(
            link ->
                Stream.of(
                    link.getProblem(),
                    link.getConnected() ? "" : "its agents do not hear each other",
                    link.getDrained() ? "drained" : "",
                    link.getUnrouted() ? "not in routing" : "",
                    link.getDamped() ? "held back for flapping" : ""))
        .filter(problem -> !problem.isEmpty())
        .findFirst();
  }

  private Stream<LinkStatus> sides(Ends ends) {
    return Stream.concat(side(ends.a, ends.b).stream(), side(ends.b, ends.a).stream());
  }

  private Optional<LinkStatus> side(String near, String far) {
    return Stream.ofNullable(reports.get(near))
        .flatMap(report -> report.links.stream())
        .filter(link -> link.getNeighbour().getAddress().equals(far))
        .findFirst();
  }

  private List<String> namesOf(Ends ends) {
    return Stream.of(ends.a, ends.b).map(this::name).sorted().toList();
  }

  private String name(String router) {
    return names.getOrDefault(router, router);
  }
}
