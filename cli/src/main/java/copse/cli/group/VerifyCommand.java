package copse.cli.group;

import copse.cli.client.AgentClient;
import copse.cli.output.Failure;
import copse.cli.output.Json;
import copse.cli.output.Text;
import copse.cli.output.TextTable;
import copse.proto.admin.v1.VerifyGroupRequest;
import copse.proto.admin.v1.VerifyGroupResponse;
import copse.proto.admin.v1.VerifyGroupResponse.Check;
import java.util.List;
import java.util.Optional;
import picocli.CommandLine.Command;

/** {@code copse group verify}. */
@Command(
    name = "verify",
    description =
        "Check each router's kernel and set-up, and send probes between the members. Exits 1 on a finding.")
public final class VerifyCommand extends NamedGroupCommand {

  @Override
  protected void run(AgentClient client) {
    VerifyGroupRequest request = VerifyGroupRequest.newBuilder().setName(name).setVia(via).build();
    VerifyGroupResponse response = client.call(agent -> agent.verifyGroup(request));
    List<Check> checks = response.getChecksList();
    long wrong = checks.stream().filter(check -> check.getProblemsCount() > 0).count();
    if (json) {
      List<Json> routers = checks.stream().map(VerifyCommand::json).toList();
      out()
          .println(
              new Json()
                  .put("name", name)
                  .put("ok", wrong == 0)
                  .put("routers", routers)
                  .put(
                      "probes", response.getProbesList().stream().map(VerifyCommand::json).toList())
                  .put(
                      "unprobed",
                      Optional.of(response.getUnprobed()).filter(why -> !why.isEmpty())));
    } else {
      TextTable table = new TextTable("ROUTER", "RESULT");
      for (Check check : checks) {
        for (String result :
            check.getProblemsCount() == 0 ? List.of("ok") : check.getProblemsList()) {
          table.row(check.getRouter().getName(), result);
        }
      }
      table.print(out());
      if (response.getProbesCount() > 0) {
        out().println();
        probes(response.getProbesList()).print(out());
      }
      if (!response.getUnprobed().isEmpty()) {
        note("no probes were sent: " + response.getUnprobed());
      }
    }
    if (wrong > 0) {
      throw new Failure(
          "group '" + name + "' has problems on " + wrong + " of " + checks.size() + " routers");
    }
  }

  private static Json json(Check check) {
    return new Json()
        .put("name", check.getRouter().getName())
        .put("problems", check.getProblemsList());
  }

  private static TextTable probes(List<VerifyGroupResponse.Probe> probes) {
    TextTable table =
        new TextTable("FROM", "TO", "DESTINATION", "LOST", "ROUND TRIP", "PATH MTU", "FIRST FAULT")
            .alignRight(3, 4, 5);
    for (VerifyGroupResponse.Probe probe : probes) {
      table.row(
          probe.getFrom().getName(),
          probe.getTo().getName(),
          probe.getDestination(),
          probe.getSent() - probe.getReceived() + " of " + probe.getSent(),
          probe.hasRoundTripUs() ? Text.number(probe.getRoundTripUs() / 1e3) + " ms" : "-",
          probe.hasPathMtu() ? probe.getPathMtu() : "-",
          probe.hasFaultyRouter() ? "at " + probe.getFaultyRouter().getName() : "-");
    }
    return table;
  }

  private static Json json(VerifyGroupResponse.Probe probe) {
    Optional<VerifyGroupResponse.Probe> faulty =
        Optional.of(probe).filter(VerifyGroupResponse.Probe::hasFaultyRouter);
    return new Json()
        .put("from", probe.getFrom().getName())
        .put("to", probe.getTo().getName())
        .put("source", probe.getSource())
        .put("destination", probe.getDestination())
        .put("sent", probe.getSent())
        .put("received", probe.getReceived())
        .put(
            "round_trip_us",
            Optional.of(probe.getRoundTripUs()).filter(time -> probe.hasRoundTripUs()))
        .put("path_mtu", Optional.of(probe.getPathMtu()).filter(mtu -> probe.hasPathMtu()))
        .put("faulty_router", faulty.map(same -> probe.getFaultyRouter().getName()))
        .put("fault", faulty.map(same -> probe.getFault()));
  }
}
