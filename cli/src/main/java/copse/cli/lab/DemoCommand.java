package copse.cli.lab;

import copse.cli.output.Exit;
import copse.cli.output.Failure;
import copse.cli.output.Interruption;
import copse.cli.output.Progress;
import copse.cli.output.TextTable;
import copse.cli.web.PageOptions;
import copse.cli.web.PageServer;
import copse.core.value.Address;
import copse.core.value.Algorithm;
import copse.core.value.Bandwidth;
import copse.core.value.Goal;
import copse.core.value.Protection;
import copse.core.value.RateTable;
import copse.core.value.Rates;
import copse.core.value.Stretch;
import copse.lab.Examples;
import copse.lab.Lab;
import copse.lab.layout.Addressing;
import copse.lab.layout.LabOptions;
import copse.lab.layout.Layout;
import copse.lab.runtime.Shell;
import copse.lab.traffic.Flow;
import copse.lab.traffic.StreamReport;
import copse.lab.traffic.Transfer;
import copse.simulator.baseline.Baseline;
import copse.simulator.compare.Method;
import copse.simulator.compare.NoStructureException;
import copse.simulator.compare.Planner;
import copse.topology.Topology;
import java.io.IOException;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/**
 * {@code copse demo}: a conference of four sites through a flood, before and after its group
 * exists, and then a feed that is sent twice through a cut.
 */
@Command(
    name = "demo",
    description = "See four sites confer through a flood, in a lab of 12 routers.")
public final class DemoCommand implements Callable<Integer> {
  private static final Bandwidth CAPACITY = Bandwidth.parse("50mbit");
  private static final Bandwidth SEND = Bandwidth.parse("4mbit");
  private static final Bandwidth STREAM = Bandwidth.parse("3600kbit");
  private static final Bandwidth FLOOD = Bandwidth.parse("150mbit");
  private static final Duration STREAM_TIME = Duration.ofSeconds(4);
  private static final Duration LONGEST_FLOOD = Duration.ofMinutes(1);
  private static final int MINUTES_ON_SHOW = 60;
  private static final double TOLERATED_LOSS_PERCENT = 0.1;

  private static final Address MULTICAST = Address.parse("239.1.1.1");
  private static final Address TWIN = Address.parse("239.2.1.1");

  // The routed paths to warsaw, the structure and the flood all end with the link vienna - warsaw.
  private static final List<String> MEMBERS = List.of("madrid", "london", "frankfurt", "warsaw");
  private static final String FLOODER = "milan";
  private static final String FLOODED = "warsaw";

  @Spec private @Nullable CommandSpec spec;

  @Option(
      names = "--web",
      description =
          "Keep the conference running instead, for up to an hour, and serve a live page of it.")
  private boolean web;

  @Override
  public Integer call() throws IOException {
    Progress progress = LabCommand.progress(spec);
    String name = "demo-" + ProcessHandle.current().pid();
    LabOptions options = LabOptions.DEFAULT.withCapacity(CAPACITY).withHosts();
    progress.step(
        (web ? "" : "[1/6] ")
            + "Starting the lab "
            + name
            + ": a European backbone with links of "
            + CAPACITY);
    return Interruption.asInterrupt(
        () -> {
          try (Lab lab =
              Lab.up(
                  name,
                  Examples.europe(),
                  options,
                  LabCommand.home(),
                  step -> progress.step("      " + step))) {
            try {
              return web
                  ? show(lab, progress, LabCommand.out(spec))
                  : compare(lab, progress, LabCommand.out(spec));
            } finally {
              progress.step((web ? "" : "[6/6] ") + "Removing the lab");
            }
          }
        });
  }

  private static int show(Lab lab, Progress progress, PrintWriter out) throws IOException {
    Layout layout = lab.layout();
    progress.step(String.join(" ", create(layout)));
    Shell.run(lab.command(layout.router(MEMBERS.get(0)), create(layout)).command());
    try (PageServer page = new PageServer(new PageOptions().address(), LabCommand.agents(layout))) {
      out.println(page.address());
      progress.step(
          "Open that address. Ctrl-C ends the demo. To cut a link: COPSE_LAB="
              + layout.name()
              + " copse lab cut vienna warsaw");
      Flow conference =
          new Flow(
              hosts(layout),
              hosts(layout),
              STREAM,
              Duration.ofMinutes(1),
              Flow.Headers.to(MULTICAST));
      for (int minute = 0; minute < MINUTES_ON_SHOW; minute++) {
        try (Transfer streams = lab.send(conference)) {
          Thread.sleep(conference.duration().toMillis());
          streams.finish();
        }
      }
    } catch (InterruptedException ended) {
      throw new IOException("the demo was ended", ended);
    }
    return Exit.SUCCESS;
  }

  private static List<Flow.End> hosts(Layout layout) {
    return MEMBERS.stream()
        .map(name -> Flow.End.host(layout, Addressing.V4, layout.router(name)))
        .toList();
  }

  private static int compare(Lab lab, Progress progress, PrintWriter out) throws IOException {
    progress.step(
        "[2/6] %s each send a copy of %s to each other, while %s floods the link vienna - warsaw with %s"
            .formatted(String.join(", ", MEMBERS), STREAM, FLOODER, FLOOD));
    StreamReport without = conferThroughFlood(lab, Flow.Headers.UNICAST);

    List<String> create = create(lab.layout());
    progress.step("[3/6] " + String.join(" ", create));
    out.println();
    out.println(Shell.run(lab.command(lab.layout().router(MEMBERS.get(0)), create).command()));

    progress.step("[4/6] Each sends once, to " + MULTICAST + ", through the same flood");
    StreamReport with = conferThroughFlood(lab, Flow.Headers.to(MULTICAST));

    Shell.run(
        lab.command(
                lab.layout().router(MEMBERS.get(0)), List.of("copse", "group", "delete", "call"))
            .command());
    Flow.Headers twice = Flow.Headers.to(MULTICAST).withTwin(TWIN);
    StreamReport cut = sendTwiceThroughCut(lab, twice, progress);

    TextTable streams = TrafficCommand.table("12 STREAMS");
    TrafficCommand.row(streams, "without the reservation", without);
    TrafficCommand.row(streams, "with the reservation", with);
    out.println();
    out.println(reserved());
    out.println(streams);
    out.println(
        TrafficCommand.rows(
            TrafficCommand.table("3 RECEIVERS, THROUGH A CUT"), "the feed", cut, twice));
    if (Stream.of(with, cut)
        .anyMatch(each -> each.lossPercent() >= TOLERATED_LOSS_PERCENT || each.doubled() > 0)) {
      throw new Failure(
          "the reserved streams lost or doubled packets, which they should not; is this machine very busy?");
    }
    return Exit.SUCCESS;
  }

  private static StreamReport sendTwiceThroughCut(Lab lab, Flow.Headers twice, Progress progress)
      throws IOException {
    Layout layout = lab.layout();
    List<String> create = create(layout, "feed", MEMBERS.get(0) + "=", "--twin", TWIN.toString());
    progress.step("[5/6] " + String.join(" ", create));
    Shell.run(lab.command(layout.router(MEMBERS.get(0)), create).command());
    progress.step(
        "      "
            + MEMBERS.get(0)
            + " sends each packet twice, and the link vienna - warsaw is cut");
    List<Flow.End> hosts = hosts(layout);
    try (Transfer feed =
        lab.send(
            new Flow(
                hosts.subList(0, 1), hosts.subList(1, hosts.size()), STREAM, STREAM_TIME, twice))) {
      lab.cut(layout.router("vienna"), layout.router(FLOODED));
      return feed.finish();
    }
  }

  private static List<String> create(Layout layout) {
    return create(layout, "call", "", "--protect");
  }

  /** With no {@code sender}, every member sends. */
  private static List<String> create(Layout layout, String name, String sender, String... more) {
    String members =
        MEMBERS.stream()
            .map(member -> member + "=" + Addressing.V4.site(layout.router(member)))
            .collect(Collectors.joining(","));
    String send = sender + SEND.bitsPerSecond() / 1_000_000 + "mbit";
    return Shell.join(
        List.of(
            "copse",
            "group",
            "create",
            name,
            "--members",
            members,
            "--send",
            send,
            "--multicast",
            MULTICAST.toString()),
        more);
  }

  /** The planner runs the agents' own search, so its tree is the group's. */
  private static TextTable reserved() throws IOException {
    Topology europe = Examples.europe();
    Planner planner = new Planner(europe, europe.defaultWeight());
    Map<String, Method> methods = new LinkedHashMap<>();
    Goal goal = Goal.of(Algorithm.LEAN, Stretch.DEFAULT);
    methods.put("this group's tree", new Method.Search(goal));
    methods.put("unicast, a path for each pair", new Method.Central(Baseline.PATH_PER_PAIR));
    methods.put("the tree with its standby links", new Method.Search(goal.with(Protection.LINKS)));
    Rates.PerMember rates =
        new Rates.PerMember(RateTable.of(SEND), RateTable.of(RateTable.UNLIMITED));
    TextTable table = new TextTable("RESERVED", "ON ALL LINKS", "MOST ONE WAY").alignRight(1, 2);
    for (Map.Entry<String, Method> method : methods.entrySet()) {
      try {
        List<Bandwidth> directions =
            planner
                .plan(
                    planner.members(MEMBERS),
                    Optional.of(rates),
                    method.getValue(),
                    (at, from, to, message) -> {})
                .sizing()
                .orElseThrow()
                .rates()
                .values()
                .stream()
                .flatMap(link -> Stream.of(link.out(), link.in()))
                .toList();
        table.row(
            method.getKey(),
            directions.stream().reduce(Bandwidth.ZERO, Bandwidth::plus),
            Collections.max(directions));
      } catch (NoStructureException impossible) {
        throw new IllegalStateException("the example is connected", impossible);
      }
    }
    return table;
  }

  private static StreamReport conferThroughFlood(Lab lab, Flow.Headers headers) throws IOException {
    Layout layout = lab.layout();
    List<Flow.End> hosts = hosts(layout);
    Transfer flood =
        lab.send(
            Flow.between(
                layout, layout.router(FLOODER), layout.router(FLOODED), FLOOD, LONGEST_FLOOD));
    try (Transfer streams = lab.send(new Flow(hosts, hosts, STREAM, STREAM_TIME, headers))) {
      return streams.finish();
    } finally {
      flood.close();
    }
  }
}
