package copse.bench.simulated;

import copse.bench.Benchmark;
import copse.bench.Samples;
import copse.cli.output.Progress;
import copse.cli.output.TextTable;
import copse.core.api.Effect;
import copse.core.api.Event;
import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.protocol.Refresh;
import copse.core.value.Algorithm;
import copse.core.value.Bandwidth;
import copse.core.value.Goal;
import copse.core.value.GroupSpec;
import copse.core.value.Match;
import copse.core.value.Member;
import copse.core.value.NodeId;
import copse.core.value.Prefix;
import copse.core.value.Rates;
import copse.core.value.Schedule;
import copse.core.value.Selector;
import copse.core.value.Stretch;
import copse.simulator.fault.Cluster;
import copse.simulator.fault.Machine;
import copse.simulator.fault.Tap;
import copse.simulator.plan.Graph;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code bench bookings}. */
@Command(
    name = "bookings",
    description =
        "The processor time that a request takes at a router with a full calendar; simulated.")
public final class BookingsBenchmark extends Benchmark {
  private static final ZoneId ZONE = ZoneId.of("Europe/Oslo");
  private static final Duration GRID = Duration.ofMinutes(5);
  private static final Duration WEEK = Duration.ofDays(7);
  private static final Bandwidth CAPACITY = Bandwidth.parse("100gbit");
  private static final Bandwidth RATE = Bandwidth.parse("20mbit");

  @Option(names = "--bookings", description = "Default: ${DEFAULT-VALUE}.")
  private int bookings = 10_000;

  @Option(names = "--requests", description = "Of each kind. Default: ${DEFAULT-VALUE}.")
  private int requests = 200;

  @Override
  protected TextTable measure(Progress progress) {
    TextTable table = new TextTable("CALENDAR", "REQUEST", "MEDIAN MS", "99% MS").alignRight(2, 3);
    new Line().time("warm-up", new TextTable("", "", "", ""));
    new Line().time("empty", table);
    for (boolean weekly : List.of(false, true)) {
      Line line = new Line();
      for (int done = 0; done < bookings; done++) {
        progress.count("bookings", done, bookings);
        line.expect(Reply.Done.class, line.spec(RATE, Optional.of(line.schedule(weekly))));
      }
      line.time(fixed(bookings, 0) + (weekly ? " weekly" : " single"), table);
    }
    return table;
  }

  /** Three routers in a row. All groups join the same two sites, and differ in their ports. */
  private final class Line implements Tap {
    private final ThreadMXBean thread = ManagementFactory.getThreadMXBean();
    private final Map<NodeId, Long> nanos = new HashMap<>();
    private final Random random = new Random(1);
    private final Cluster cluster =
        new Cluster(Graph.builder(3).link(0, 1, 1).link(1, 2, 1).build(), CAPACITY, 1, this);
    private long began;
    private long refreshes;
    private int groups;

    void time(String calendar, TextTable table) {
      Map<String, Runnable> kinds = new LinkedHashMap<>();
      kinds.put(
          "a single slot",
          () -> expect(Reply.Done.class, spec(RATE, Optional.of(schedule(false)))));
      kinds.put(
          "a weekly series",
          () -> expect(Reply.Done.class, spec(RATE, Optional.of(schedule(true)))));
      kinds.put(
          "a group with no end", () -> expect(Reply.Done.class, spec(RATE, Optional.empty())));
      kinds.put(
          "a week, refused",
          () ->
              expect(
                  Reply.Refused.class,
                  spec(
                      CAPACITY,
                      Optional.of(
                          Schedule.once(start(WEEK), cluster.now().plus(WEEK.multipliedBy(2)))))));
      kinds.forEach(
          (kind, request) -> {
            Samples millis = new Samples();
            while (millis.size() < requests) {
              // Between two rounds of the neighbours' refreshes, which are no part of a request.
              long refreshes = this.refreshes;
              nanos.clear();
              request.run();
              if (refreshes == this.refreshes) {
                millis.add((double) Collections.max(nanos.values()) / 1e6);
              }
            }
            table.row(calendar, kind, fixed(millis.median(), 2), fixed(millis.percentile(99), 2));
          });
    }

    /** Up to four hours long, within a year or, for a series, a week. */
    Schedule schedule(boolean weekly) {
      Instant from = start(weekly ? WEEK : Duration.ofDays(360));
      return new Schedule(
          Optional.of(from),
          Optional.of(from.plus(GRID.multipliedBy(random.nextInt(1, 49)))),
          Optional.of(WEEK).filter(any -> weekly),
          ZONE);
    }

    private Instant start(Duration within) {
      return cluster
          .now()
          .truncatedTo(ChronoUnit.DAYS)
          .plus(Duration.ofHours(12))
          .plus(GRID.multipliedBy(random.nextLong(within.dividedBy(GRID))));
    }

    GroupSpec spec(Bandwidth rate, Optional<Schedule> schedule) {
      return new GroupSpec(
              Stream.of(0, 2)
                  .map(NodeId::numbered)
                  .map(router -> new Member(router, List.of(Prefix.host(router.address()))))
                  .toList(),
              new Rates.PerLink(rate),
              new Selector(List.of(Match.parse("udp:" + ++groups)), List.of()),
              Goal.of(Algorithm.LEAN, Stretch.DEFAULT),
              false,
              Optional.empty())
          .booked(schedule);
    }

    void expect(Class<? extends Reply> kind, GroupSpec spec) {
      List<Reply> replies = new ArrayList<>();
      cluster.machines().get(0).ask(new Request.Create("g" + groups, spec, false), replies::add);
      while (replies.isEmpty()) {
        cluster.runFor(Duration.ofMillis(1));
      }
      if (!kind.isInstance(replies.get(0))) {
        throw new IllegalStateException("the request ended in " + replies.get(0));
      }
    }

    @Override
    public Event toNode(Machine machine, Event event) {
      began = thread.getCurrentThreadCpuTime();
      refreshes +=
          event instanceof Event.Received received && received.message() instanceof Refresh ? 1 : 0;
      return event;
    }

    @Override
    public List<Effect> fromNode(Machine machine, List<Effect> effects) {
      nanos.merge(machine.id(), thread.getCurrentThreadCpuTime() - began, Long::sum);
      return effects;
    }
  }
}
