package copse.cli.host;

import copse.agent.doctor.Diagnosis;
import copse.cli.client.AgentClient;
import copse.cli.client.ApiValues;
import copse.cli.client.GroupHazards;
import copse.cli.client.Refused;
import copse.cli.output.Failure;
import copse.cli.output.Text;
import copse.proto.admin.v1.GroupSummary;
import copse.proto.admin.v1.ListGroupsRequest;
import copse.proto.admin.v1.ListNeighboursRequest;
import copse.proto.admin.v1.NeighbourStatus;
import copse.proto.admin.v1.Node;
import copse.proto.admin.v1.RevocationListStatus;
import copse.proto.admin.v1.VerifyHostRequest;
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
  private static final String GO_THERE = "run 'copse doctor' on that router";

  /** What harms one group harms most, so this many stand for all. */
  private static final int GROUPS_ASKED_ABOUT = 20;

  /** Fewer, since probes that are lost take a second. */
  private static final int GROUPS_PROBED = 5;

  /**
   * An agent that does not answer is only a warning, since the doctor also runs before its start.
   */
  static AgentReport ask(Path socket) {
    try (AgentClient client = AgentClient.local(socket)) {
      return new AgentReport(true, askAbout(client));
    } catch (Failure silent) {
      Diagnosis finding =
          unasked(
              Diagnosis.Status.WARNING,
              "neighbours were not checked: ",
              silent,
              "run 'systemctl start copsed', and then the doctor again");
      return new AgentReport(silent instanceof Refused, List.of(finding));
    }
  }

  /** The same after the agent's own checks of its router. */
  static List<Diagnosis> withHost(AgentClient client) {
    try {
      List<Diagnosis> running = askAbout(client);
      return Stream.concat(host(client), running.stream()).toList();
    } catch (Failure silent) {
      return List.of(unasked(Diagnosis.Status.FAILURE, "nothing was checked: ", silent, GO_THERE));
    }
  }

  private static Stream<Diagnosis> host(AgentClient client) {
    try {
      return client
          .call(agent -> agent.verifyHost(VerifyHostRequest.getDefaultInstance()))
          .getFindingsList()
          .stream()
          .map(Diagnosis::decode);
    } catch (Failure silent) {
      return Stream.of(
          unasked(Diagnosis.Status.WARNING, "its router was not checked: ", silent, GO_THERE));
    }
  }

  private static Diagnosis unasked(
      Diagnosis.Status status, String outcome, Failure why, String otherFix) {
    String cause = String.valueOf(why.getMessage()).lines().findFirst().orElse("");
    return Diagnosis.of(AGENT, status, outcome + cause, otherFix);
  }

  private static List<Diagnosis> askAbout(AgentClient client) {
    Node node = client.node();
    List<NeighbourStatus> neighbours =
        client
            .call(agent -> agent.listNeighbours(ListNeighboursRequest.getDefaultInstance()))
            .getNeighboursList();
    List<Diagnosis> findings = new ArrayList<>();
    findings.add(
        Diagnosis.ok(
            AGENT, "copsed " + node.getVersion() + " runs as " + node.getRouter().getName()));
    for (String problem : node.getProblemsList()) {
      findings.add(
          Diagnosis.of(AGENT, Diagnosis.Status.FAILURE, problem, "see 'journalctl -u copsed'"));
    }
    node.getRevocationListsList().forEach(list -> findings.add(describe(list)));
    neighbours.forEach(neighbour -> findings.add(check(neighbour)));
    if (neighbours.isEmpty()) {
      findings.add(
          Diagnosis.warning(
              NEIGHBOUR,
              "the agent knows no neighbour",
              "it finds them as next hops on its interfaces, so put routing right first"));
    }
    groups(client).forEach(findings::add);
    return findings;
  }

  private static Diagnosis describe(RevocationListStatus list) {
    return Diagnosis.ok(
        "revocations",
        (list.getNumber().isEmpty() ? "the list" : "list " + list.getNumber())
            + " of "
            + list.getIssuer()
            + ", signed at "
            + ApiValues.instant(list.getSignTime())
            + ", revokes "
            + Text.count(list.getCertificateCount(), "certificate"));
  }

  private static Stream<Diagnosis> groups(AgentClient client) {
    ListGroupsRequest first =
        ListGroupsRequest.newBuilder().setPageSize(GROUPS_ASKED_ABOUT).build();
    Map<String, String> groupsByHazard = new LinkedHashMap<>();
    int asked = 0;
    for (GroupSummary group : client.call(agent -> agent.listGroups(first)).getGroupsList()) {
      List<String> hazards =
          asked++ < GROUPS_PROBED
              ? GroupHazards.probed(group, client)
              : GroupHazards.known(group, client);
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
