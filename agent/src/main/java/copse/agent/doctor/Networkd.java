package copse.agent.doctor;

import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * systemd-networkd, which by default deletes the rules and routes that it did not make, and from
 * version 256 on the nexthop objects. An older one warns of that key and goes on.
 */
final class Networkd {
  private static final String CHECK = "networkd";
  private static final List<String> KEYS =
      List.of("ManageForeignRoutes", "ManageForeignRoutingPolicyRules", "ManageForeignNextHops");
  private static final Set<String> FALSE = Set.of("no", "n", "false", "f", "off", "0");

  /** Of two files with one name, the one in the later directory counts. */
  private static final List<String> DIRECTORIES =
      List.of("usr/lib/systemd/", "usr/local/lib/systemd/", "run/systemd/", "etc/systemd/");

  private Networkd() {}

  static Diagnosis check(HostFiles machine) {
    if (machine.lines("run/systemd/netif/state").isEmpty() || !machine.sharesNetworkWith("1")) {
      return Diagnosis.ok(CHECK, "systemd-networkd does not manage this network");
    }
    Map<String, String> settings = settings(machine);
    List<String> harmful =
        KEYS.stream().filter(key -> !FALSE.contains(settings.getOrDefault(key, "yes"))).toList();
    if (harmful.isEmpty()) {
      return Diagnosis.ok(
          CHECK, "systemd-networkd leaves others' rules, routes and next hops alone");
    }
    return Diagnosis.warning(
        CHECK,
        "systemd-networkd deletes Copse's rules, routes or next hops whenever it configures a link",
        "set "
            + harmful.stream().map(key -> key + "=no").collect(Collectors.joining(" and "))
            + " under [Network] in /etc/systemd/networkd.conf.d/copse.conf,"
            + " then restart systemd-networkd");
  }

  /**
   * The [Network] section, from the main file and then the drop-ins in the order of their names.
   */
  private static Map<String, String> settings(HostFiles machine) {
    SortedMap<String, String> files = new TreeMap<>();
    for (String directory : DIRECTORIES) {
      if (machine.names(directory).contains("networkd.conf")) {
        files.put("", directory + "networkd.conf");
      }
      machine.names(directory + "networkd.conf.d").stream()
          .filter(name -> name.endsWith(".conf"))
          .forEach(name -> files.put(name, directory + "networkd.conf.d/" + name));
    }
    Map<String, String> settings = new HashMap<>();
    for (String file : files.values()) {
      boolean inSection = false;
      for (String line : machine.lines(file)) {
        String[] parts = line.strip().split("\\s*=\\s*", 2);
        if (parts[0].startsWith("[")) {
          inSection = parts[0].equals("[Network]");
        } else if (inSection && parts.length == 2) {
          settings.put(parts[0], parts[1].toLowerCase(Locale.ROOT));
        }
      }
    }
    return settings;
  }
}
