package copse.agent.doctor;

import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** Copse's tables in a saved ruleset keep all of that from loading at the next boot. */
final class SavedFirewall {
  private static final List<String> FILES =
      List.of("etc/nftables.conf", "etc/sysconfig/nftables.conf");
  private static final Pattern OURS =
      Pattern.compile("\\s*table\\s+(inet|ip|ip6)\\s+copse\\s*\\{.*");

  private SavedFirewall() {}

  static Optional<Diagnosis> check(HostFiles machine) {
    return FILES.stream()
        .filter(file -> machine.lines(file).stream().anyMatch(OURS.asMatchPredicate()))
        .findFirst()
        .map(
            file ->
                Diagnosis.warning(
                    "firewall",
                    "/" + file + " holds a table of Copse's, so nft may load none of it",
                    "delete the tables named copse from that file"));
  }
}
