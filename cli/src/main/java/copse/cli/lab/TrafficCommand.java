package copse.cli.lab;

import copse.cli.output.Exit;
import copse.cli.output.Json;
import copse.cli.output.Text;
import copse.cli.output.TextTable;
import copse.core.value.Bandwidth;
import copse.lab.Lab;
import copse.lab.layout.Addressing;
import copse.lab.layout.LabRouter;
import copse.lab.layout.Layout;
import copse.lab.traffic.Flow;
import copse.lab.traffic.Flow.End;
import copse.lab.traffic.StreamReport;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code copse lab traffic}. */
@Command(
    name = "traffic",
    description = "Send a numbered UDP stream between two nodes, and report its loss and delay.",
    footer = "%nA rate above a link's capacity makes a flood.",
    sortOptions = false)
final class TrafficCommand implements Callable<Integer> {
  @Spec private @Nullable CommandSpec spec;

  @Parameters(index = "0", paramLabel = "FROM", description = "The sending node.")
  private String from = "";

  @Parameters(index = "1", paramLabel = "TO", description = "The receiving node.")
  private String to = "";

  @Option(
      names = "--rate",
      paramLabel = "RATE",
      description = "Headers included; up to 1gbit. Default: 10mbit.")
  private Bandwidth rate = Bandwidth.parse("10mbit");

  @Option(names = "--for", paramLabel = "TIME", description = "Up to 10m. Default: 5s.")
  private Duration duration = Duration.ofSeconds(5);

  @Option(names = "--hosts", description = "Send between the hosts behind the two routers.")
  private boolean hosts;

  @Option(names = "--ipv6", description = "Use IPv6 in a dual-stack lab.")
  private boolean ipv6;

  @Option(names = "--json", description = "Print JSON.")
  private boolean json;

  @Override
  public Integer call() throws IOException {
    Lab lab = LabCommand.open();
    Flow flow = new Flow(end(lab.layout(), from), end(lab.layout(), to), rate, duration);
    LabCommand.progress(spec)
        .step(
            "Sending "
                + rate
                + " from "
                + flow.from().address()
                + " to "
                + flow.to().address()
                + " for "
                + Text.duration(duration));
    StreamReport report = lab.send(flow).finish();
    if (json) {
      LabCommand.out(spec).println(json(report));
    } else {
      row(table(""), "stream", report).print(LabCommand.out(spec));
    }
    return Exit.SUCCESS;
  }

  private End end(Layout layout, String node) {
    List<Addressing> plans = layout.options().addressings();
    Addressing plan = ipv6 ? Addressing.V6 : plans.get(0);
    if (!plans.contains(plan)) {
      throw new IllegalArgumentException("this lab has no IPv6; see `copse lab up --family`");
    }
    LabRouter router = layout.router(node);
    return hosts ? End.host(layout, plan, router) : End.router(layout, plan, router);
  }

  private static Json json(StreamReport report) {
    return new Json()
        .put("rate_bps", report.rate().bitsPerSecond())
        .put("sent", report.sent())
        .put("received", report.received())
        .put("lost", report.lost())
        .put("reordered", report.reordered())
        .put("median_delay_us", report.medianDelay().toNanos() / 1000)
        .put("p99_delay_us", report.tailDelay().toNanos() / 1000);
  }

  static TextTable table(String title) {
    return new TextTable(
            title, "RATE", "SENT", "LOST", "LOSS", "REORDERED", "MEDIAN DELAY", "99% DELAY")
        .alignRight(1, 2, 3, 4, 5, 6, 7);
  }

  static TextTable row(TextTable table, String name, StreamReport report) {
    return table.row(
        name,
        Text.number(report.rate().bitsPerSecond() / 1e6) + " Mbit/s",
        report.sent(),
        report.lost(),
        Text.number(report.lossPercent()) + "%",
        report.reordered(),
        millis(report.medianDelay()),
        millis(report.tailDelay()));
  }

  private static String millis(Duration time) {
    return Text.number(time.toNanos() / 1e6) + " ms";
  }
}
