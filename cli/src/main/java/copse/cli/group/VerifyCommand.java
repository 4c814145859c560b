package copse.cli.group;

import copse.cli.client.AgentClient;
import copse.cli.client.AgentCommand;
import copse.cli.output.Failure;
import copse.cli.output.Json;
import copse.cli.output.TextTable;
import copse.proto.admin.v1.VerifyGroupRequest;
import copse.proto.admin.v1.VerifyGroupResponse.Check;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code copse group verify}. */
@Command(
    name = "verify",
    description = "Check each router's kernel against the structure. Exits 1 on a finding.")
@SuppressWarnings("NullAway.Init")
public final class VerifyCommand extends AgentCommand {
  @Parameters(paramLabel = "NAME", description = "The group's name.")
  String name;

  @Override
  protected void run(AgentClient client) {
    VerifyGroupRequest request = VerifyGroupRequest.newBuilder().setName(name).build();
    List<Check> checks = client.call(agent -> agent.verifyGroup(request)).getChecksList();
    long wrong = checks.stream().filter(check -> check.getProblemsCount() > 0).count();
    if (json) {
      List<Json> routers = checks.stream().map(VerifyCommand::json).toList();
      out().println(new Json().put("name", name).put("ok", wrong == 0).put("routers", routers));
    } else {
      TextTable table = new TextTable("ROUTER", "RESULT");
      for (Check check : checks) {
        for (String result :
            check.getProblemsCount() == 0 ? List.of("ok") : check.getProblemsList()) {
          table.row(check.getRouter().getName(), result);
        }
      }
      table.print(out());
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
}
