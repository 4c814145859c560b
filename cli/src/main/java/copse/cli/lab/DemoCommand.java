package copse.cli.lab;

import copse.cli.output.Exit;
import copse.cli.output.Failure;
import copse.cli.output.Progress;
import copse.cli.output.TextTable;
import copse.core.value.Bandwidth;
import copse.lab.Examples;
import copse.lab.Lab;
import copse.lab.layout.LabOptions;
import copse.lab.layout.LabRouter;
import copse.lab.layout.Layout;
import copse.lab.runtime.Shell;
import copse.lab.traffic.Flow;
import copse.lab.traffic.StreamReport;
import copse.lab.traffic.Transfer;
import java.io.IOException;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** {@code copse demo}: one stream through a flooded link, before and after its group exists. */
@Command(
    name = "demo",
    description = "See a group keep its bandwidth through a flood, in a lab of 12 routers.")
public final class DemoCommand implements Callable<Integer> {
  private static final Bandwidth CAPACITY = Bandwidth.parse("50mbit");
  private static final Bandwidth RESERVED = Bandwidth.parse("20mbit");
  private static final Bandwidth STREAM = Bandwidth.parse("18mbit");
  private static final Bandwidth FLOOD = Bandwidth.parse("150mbit");
  private static final Duration STREAM_TIME = Duration.ofSeconds(4);
  private static final Duration LONGEST_FLOOD = Duration.ofMinutes(1);
  private static final double TOLERATED_LOSS_PERCENT = 0.1;

  // The stream's routed path, the structure and the flood all end with the link vienna - warsaw.
  private static final String MEMBERS = "madrid,london,frankfurt,warsaw";
  private static final String SENDER = "frankfurt";
  private static final String FLOODER = "milan";
  private static final String RECEIVER = "warsaw";

  @Spec private @Nullable CommandSpec spec;

  @Override
  public Integer call() throws IOException {
    Progress progress = LabCommand.progress(spec);
    String name = "demo-" + ProcessHandle.current().pid();
    LabOptions options = LabOptions.DEFAULT.withCapacity(CAPACITY);
    progress.step(
        "[1/5] Starting the lab " + name + ": a European backbone with links of " + CAPACITY);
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
              return compare(lab, progress, LabCommand.out(spec));
            } finally {
              progress.step("[5/5] Removing the lab");
            }
          }
        });
  }

  private static int compare(Lab lab, Progress progress, PrintWriter out) throws IOException {
    progress.step(
        "[2/5] "
            + SENDER
            + " sends "
            + STREAM
            + " to "
            + RECEIVER
            + ", while "
            + FLOODER
            + " floods the link vienna - warsaw with "
            + FLOOD);
    StreamReport without = streamThroughFlood(lab);
    List<String> create =
        List.of(
            "copse",
            "group",
            "create",
            "video",
            "--members",
            MEMBERS,
            "--bandwidth",
            RESERVED.toString());
    progress.step(
        "[3/5] Reserving " + RESERVED + " for the group of " + MEMBERS.replace(",", ", "));
    out.println();
    out.println(Shell.run(lab.command(lab.layout().router(SENDER), create).command()));
    progress.step("[4/5] The same stream and the same flood again");
    StreamReport with = streamThroughFlood(lab);

    TextTable table = TrafficCommand.table(SENDER + " to " + RECEIVER);
    TrafficCommand.row(table, "without the reservation", without);
    TrafficCommand.row(table, "with the reservation", with);
    out.println();
    out.println(table);
    if (with.lossPercent() >= TOLERATED_LOSS_PERCENT) {
      throw new Failure(
          "the reserved stream lost packets, which it should not; is this machine very busy?");
    }
    return Exit.SUCCESS;
  }

  private static StreamReport streamThroughFlood(Lab lab) throws IOException {
    Layout layout = lab.layout();
    LabRouter receiver = layout.router(RECEIVER);
    Transfer flood =
        lab.send(Flow.between(layout, layout.router(FLOODER), receiver, FLOOD, LONGEST_FLOOD));
    try {
      return lab.send(Flow.between(layout, layout.router(SENDER), receiver, STREAM, STREAM_TIME))
          .finish();
    } finally {
      flood.close();
    }
  }
}
