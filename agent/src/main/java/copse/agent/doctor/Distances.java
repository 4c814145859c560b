package copse.agent.doctor;

import copse.agent.config.Config;
import copse.routing.Survey;
import copse.routing.kernel.KernelSource;
import copse.routing.table.NextHop;
import copse.routing.table.Routes;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/** Whether the routing source gives distances that the agent can use. */
final class Distances {
  static final String CHECK = "routing";

  private Distances() {}

  static List<Diagnosis> check(Survey survey, Config config) {
    Routes routes = survey.reading().routes();
    boolean ipv4 = config.id().address().isV4();
    long count = routes.hosts().keySet().stream().filter(host -> host.isV4() == ipv4).count();
    List<Diagnosis> findings = new ArrayList<>(List.of(source(survey, count)));
    Set<String> unlisted = new TreeSet<>();
    routes.nextHops().stream().map(NextHop::device).forEach(unlisted::add);
    config.interfaces().forEach(port -> unlisted.remove(port.name()));
    if (!unlisted.isEmpty()) {
      findings.add(
          Diagnosis.warning(
              CHECK,
              "host routes leave by " + String.join(", ", unlisted) + ", which groups cannot use",
              "add each that leads to another Copse router to 'interfaces' in the config"));
    }
    return findings;
  }

  private static Diagnosis source(Survey survey, long count) {
    Optional<String> warning = survey.reading().warning();
    if (warning.isPresent()) {
      // The kernel's ignored routes may be unrelated ones, if others do give distances.
      boolean partly = count > 0 && survey.source().equals(KernelSource.NAME);
      Diagnosis.Status status = partly ? Diagnosis.Status.WARNING : Diagnosis.Status.FAILURE;
      return Diagnosis.of(CHECK, status, warning.get(), "see routing.md");
    }
    int peers = survey.reading().routes().vicinity().onward().map(Map::size).orElse(0);
    if (count == 0 && peers > 0) {
      return Diagnosis.ok(
          CHECK,
          survey.source()
              + " has "
              + peers
              + " external BGP sessions; the agent looks up the other agents' addresses");
    }
    if (count == 0) {
      return Diagnosis.failure(
          CHECK,
          survey.source() + " gives a distance to no other router",
          "advertise each router's loopback as a /32 or /128, and check the IGP's neighbours");
    }
    return Diagnosis.ok(
        CHECK,
        survey.source()
            + " gives distances to "
            + count
            + (count == 1 ? " address" : " addresses"));
  }
}
