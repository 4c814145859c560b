package copse.agent.doctor;

import java.util.List;
import java.util.stream.Collectors;

/** The kernel settings that decide whether steered packets pass. */
final class Sysctls {
  private static final String KEEP = ", and keep it in a file under /etc/sysctl.d";
  private static final int STRICT = 1;

  private Sysctls() {}

  /** IPv4 forwards by the setting of the interface that a packet came in on. */
  static Diagnosis ipv4Forwarding(HostFiles machine, List<String> interfaces) {
    List<String> off =
        isOff(machine, "net/ipv4/ip_forward")
                && interfaces.stream().allMatch(name -> isOff(machine, ipv4(name, "forwarding")))
            ? List.of("net/ipv4/ip_forward")
            : interfaces.stream()
                .map(name -> ipv4(name, "forwarding"))
                .filter(setting -> isOff(machine, setting))
                .toList();
    return forwarding("IPv4", off);
  }

  static Diagnosis ipv6Forwarding(HostFiles machine) {
    String setting = "net/ipv6/conf/all/forwarding";
    return forwarding("IPv6", isOff(machine, setting) ? List.of(setting) : List.of());
  }

  private static Diagnosis forwarding(String family, List<String> off) {
    return off.isEmpty()
        ? Diagnosis.ok("forwarding", family + " is forwarded")
        : Diagnosis.failure("forwarding", family + " is not forwarded", command(off, 1) + KEEP);
  }

  /** The kernel takes the greater of an interface's own setting and the one for all. */
  static Diagnosis reversePathFilter(HostFiles machine, List<String> interfaces) {
    int all = machine.sysctl(ipv4("all", "rp_filter")).orElse(0);
    List<String> strict =
        interfaces.stream()
            .filter(
                name -> Math.max(all, machine.sysctl(ipv4(name, "rp_filter")).orElse(0)) == STRICT)
            .toList();
    if (strict.isEmpty()) {
      return Diagnosis.ok("rp_filter", "off or loose");
    }
    return Diagnosis.failure(
        "rp_filter",
        "strict on " + String.join(", ", strict) + ", which drops packets that a group steers",
        command(strict.stream().map(name -> ipv4(name, "rp_filter")).toList(), 2)
            + KEEP
            + "; an unnumbered link needs 0, there and for 'all', or the IGP's hellos are dropped");
  }

  private static boolean isOff(HostFiles machine, String setting) {
    return machine.sysctl(setting).orElse(0) == 0;
  }

  private static String ipv4(String device, String setting) {
    return "net/ipv4/conf/" + device + "/" + setting;
  }

  /** Keeps the slashes where an interface's name has a dot, which sysctl would take for one. */
  private static String command(List<String> settings, int value) {
    return settings.stream()
        .map(setting -> (setting.contains(".") ? setting : setting.replace('/', '.')) + "=" + value)
        .collect(Collectors.joining(" ", "sysctl -w ", ""));
  }
}
