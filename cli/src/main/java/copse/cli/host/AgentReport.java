package copse.cli.host;

import copse.agent.doctor.Diagnosis;
import copse.cli.client.AgentClient;
import copse.cli.client.GroupHazards;
import copse.cli.output.Failure;
import copse.proto.admin.v1.GetNodeRequest;
import copse.proto.admin.v1.GroupSummary;
import copse.proto.admin.v1.ListGroupsRequest;
import copse.proto.admin.v1.ListNeighboursRequest;
import copse.proto.admin.v1.NeighbourStatus;
import copse.proto.admin.v1.Node;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * What the running agent says of itself and its neighbours. Only it can ask them, since they answer
 * nobody without a router's certificate.
 */
record AgentReport(boolean answers, List<Diagnosis> findings) {
  private static final String AGENT = "agent";
  private static final String NEIGHBOUR = "neighbour";

  /** What harms one group harms most, so this many stand for all. */
  private static final int GROUPS_ASKED_ABOUT = 20;

  /** Fewer, since probes that are lost take a second. */
  private static final int GROUPS_PROBED = 5;

  static AgentReport ask(Path socket) {
    try (AgentClient client = AgentClient.local(socket)) {
      AgentReport report =
          client.call(
              agent ->
                  of(
                      agent.getNode(GetNodeRequest.getDefaultInstance()).getNode(),
                      agent
                          .listNeighbours(ListNeighboursRequest.getDefaultInstance())
                          .getNeighboursList()));
      return new AgentReport(
          true, Stream.concat(report.findings.stream(), groups(client)).toList());
    } catch (Failure silent) {
      String why = String.valueOf(silent.getMessage()).lines().findFirst().orElse("");
      Diagnosis finding =
          Diagnosis.of(
              AGENT,
              Diagnosis.Status.WARNING,
              "neighbours were not checked: " + why,
              "run 'systemctl start copsed', and then the doctor again");
      return new AgentReport(false, List.of(finding));
    }
  }

  static AgentReport of(Node node, List<NeighbourStatus> neighbours) {
    List<Diagnosis> findings = new ArrayList<>();
    findings.add(
        Diagnosis.ok(
            AGENT, "copsed " + node.getVersion() + " runs as " + node.getRouter().getName()));
    for (String problem : node.getProblemsList()) {
      findings.add(
          Diagnosis.of(AGENT, Diagnosis.Status.FAILURE, problem, "see 'journalctl -u copsed'"));
    }
    neighbours.forEach(neighbour -> findings.add(check(neighbour)));
    if (neighbours.isEmpty()) {
      findings.add(
          Diagnosis.warning(
              NEIGHBOUR,
              "the agent knows no neighbour",
              "it finds them as next hops on its interfaces, so put routing right first"));
    }
    return new AgentReport(true, findings);
  }

  private static Stream<Diagnosis> groups(AgentClient client) {
    ListGroupsRequest first =
        ListGroupsRequest.newBuilder().setPageSize(GROUPS_ASKED_ABOUT).build();
    Map<String, String> groupsByHazard = new LinkedHashMap<>();
    int asked = 0;
    for (GroupSummary group : client.call(agent -> agent.listGroups(first)).getGroupsList()) {
      List<String> hazards =
          asked++ < GROUPS_PROBED
              ? GroupHazards.probed(group.getName(), group.getState(), client)
              : GroupHazards.known(group.getName(), group.getState(), client);
      hazards.forEach(hazard -> groupsByHazard.putIfAbsent(hazard, group.getName()));
    }
    return groupsByHazard.entrySet().stream()
        .map(
            found ->
                Diagnosis.of(
                    "group",
                    Diagnosis.Status.WARNING,
                    found.getValue() + ", at " + found.getKey(),
                    "run 'copse group verify " + found.getValue() + "'"));
  }

  private static Diagnosis check(NeighbourStatus neighbour) {
    String place = neighbour.getVia() + " on " + neighbour.getInterface();
    String who = neighbour.hasRouter() ? neighbour.getRouter().getName() + " at " + place : place;
    if (neighbour.hasConnectTime()) {
      return Diagnosis.ok(NEIGHBOUR, who + " is connected");
    }
    return Diagnosis.failure(
        NEIGHBOUR,
        who
            + " is not connected"
            + (neighbour.getProblem().isEmpty() ? "" : ": " + neighbour.getProblem()),
        "run 'copse doctor' there; its agent must run, list that link's interface, have a"
            + " certificate from the same CA, and be reachable on the same peer.port");
  }
}
