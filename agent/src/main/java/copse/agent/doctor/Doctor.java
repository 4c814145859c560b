package copse.agent.doctor;

import copse.agent.config.Config;
import copse.agent.config.ConfigException;
import copse.agent.config.ConfigReader;
import copse.allocator.KernelHost;
import copse.allocator.rtnetlink.NetDevice;
import copse.core.value.Address;
import copse.core.value.Prefix;
import copse.routing.Survey;
import java.io.IOException;
import java.net.InetAddress;
import java.net.NetworkInterface;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Every check that needs no running agent, in the order an operator would put things right. */
public final class Doctor {
  private final HostFiles machine;
  private final boolean agentAnswers;
  private final List<Diagnosis> findings = new ArrayList<>();

  private Doctor(HostFiles machine, boolean agentAnswers) {
    this.machine = machine;
    this.agentAnswers = agentAnswers;
  }

  /** Checks the host against the configuration in a file, or what it can if that is not valid. */
  public static List<Diagnosis> examine(HostFiles machine, boolean agentAnswers, Path file)
      throws IOException {
    Doctor doctor = new Doctor(machine, agentAnswers);
    try {
      doctor.withConfig(file, ConfigReader.read(file));
    } catch (ConfigException mistake) {
      doctor.withoutConfig(mistake);
    }
    return doctor.findings;
  }

  private void withConfig(Path file, Config config) throws IOException {
    findings.add(Diagnosis.ok("config", file + " is valid"));
    host();
    network(config);
    List<Path> sockets = routing(config);
    addUnlessHidden(Certificates.check(config, Instant.now()));
    if (file.toAbsolutePath().normalize().equals(Config.DEFAULT_FILE)) {
      ServiceUser.find(machine).ifPresent(user -> permissions(user, config, sockets));
    }
  }

  private void withoutConfig(ConfigException mistake) {
    findings.add(
        Diagnosis.failure(
            "config",
            String.valueOf(mistake.getMessage()),
            "correct it, or name another with --config; interfaces, routing and certificates"
                + " are checked once it is valid"));
    host();
    findings.add(Sysctls.ipv4Forwarding(machine, List.of("all")));
    findings.add(Sysctls.reversePathFilter(machine, List.of("default")));
  }

  private void host() {
    findings.add(privileges());
    List<String> missing = KernelHost.missingKernelOptions();
    findings.add(
        missing.isEmpty()
            ? Diagnosis.ok("kernel", "no feature is known to be missing")
            : Diagnosis.failure(
                "kernel",
                "the kernel lacks " + String.join(", ", missing),
                "boot a kernel that has them, as Debian's and Ubuntu's own do"));
    findings.add(Networkd.check(machine));
    SavedFirewall.check(machine).ifPresent(findings::add);
  }

  private Diagnosis privileges() {
    String check = "privileges";
    if (machine.agentLacksRawSockets()) {
      return Diagnosis.warning(
          check,
          "the agent lacks CAP_NET_RAW, which it needs to try groups with probes",
          "grant it beside CAP_NET_ADMIN, in the service's unit or with --cap-add=NET_RAW");
    }
    if (machine.mayAdministerNetwork()) {
      return Diagnosis.ok(check, "CAP_NET_ADMIN is held");
    }
    if (agentAnswers) {
      return Diagnosis.ok(check, "the agent runs, so it has CAP_NET_ADMIN");
    }
    String message = "this user lacks CAP_NET_ADMIN, which the agent needs";
    return ServiceUser.find(machine).isPresent()
        ? Diagnosis.warning(
            check, message, "start it with 'systemctl start copsed', which grants it")
        : Diagnosis.failure(
            check, message, "run it as root, or install the package for its service");
  }

  private void network(Config config) throws IOException {
    List<Address> addresses = new ArrayList<>(List.of(config.id().address()));
    addresses.addAll(config.furtherAddresses());
    for (Address address : addresses) {
      findings.add(
          NetworkInterface.getByInetAddress(InetAddress.getByAddress(address.bytes())) != null
              ? Diagnosis.ok("address", address + " is on this router")
              : Diagnosis.failure(
                  "address",
                  "no interface has " + address,
                  "run 'ip address add "
                      + Prefix.host(address)
                      + " dev lo', or correct 'address' in the config"));
    }
    Map<Config.Interface, NetDevice> devices = new LinkedHashMap<>();
    for (Config.Interface port : config.interfaces()) {
      Optional<KernelHost.Interface> found = KernelHost.describe(port.name());
      findings.addAll(Interfaces.check(port, found));
      found.ifPresent(it -> devices.put(port, it.device()));
    }
    findings.addAll(Interfaces.sharedPorts(devices));
    List<String> present = devices.values().stream().map(NetDevice::name).toList();
    if (addresses.stream().anyMatch(Address::isV4)) {
      findings.add(Sysctls.ipv4Forwarding(machine, present));
      findings.add(Sysctls.reversePathFilter(machine, present));
    }
    if (!addresses.stream().allMatch(Address::isV4)) {
      findings.add(Sysctls.ipv6Forwarding(machine));
    }
  }

  /** Returns the sockets that the agent will use. */
  private List<Path> routing(Config config) {
    try {
      Survey survey = Survey.take(config.routingSettings());
      findings.addAll(Distances.check(survey, config));
      return survey.sockets();
    } catch (IOException e) {
      addUnlessHidden(
          Diagnosis.of(
              Distances.CHECK,
              Diagnosis.Status.FAILURE,
              String.valueOf(e.getMessage()),
              "check the routing daemon's log, and 'routing' in the config"));
      return List.of();
    }
  }

  /** An ordinary user may fail at keys and sockets that a running agent uses without trouble. */
  private void addUnlessHidden(Diagnosis finding) {
    boolean unsure =
        finding.status() == Diagnosis.Status.FAILURE
            && agentAnswers
            && !machine.mayAdministerNetwork();
    findings.add(
        unsure
            ? Diagnosis.warning(
                finding.check(), finding.message(), "run the doctor as root to be sure")
            : finding);
  }

  private void permissions(ServiceUser user, Config config, List<Path> sockets) {
    List<Path> files = new ArrayList<>(List.of(Config.DEFAULT_FILE));
    config.tls().ifPresent(tls -> files.addAll(List.of(tls.ca(), tls.certificate(), tls.key())));
    List<Diagnosis> denied =
        Stream.concat(
                files.stream()
                    .filter(Files::exists)
                    .map(file -> user.checkAccess(file, ServiceUser.READ)),
                sockets.stream().map(socket -> user.checkAccess(socket, ServiceUser.WRITE)))
            .flatMap(Optional::stream)
            .distinct()
            .toList();
    findings.addAll(denied);
    if (denied.isEmpty()) {
      findings.add(
          Diagnosis.ok(
              "permissions", "the user " + ServiceUser.NAME + " can use its files and sockets"));
    }
  }
}
