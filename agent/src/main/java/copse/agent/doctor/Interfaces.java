package copse.agent.doctor;

import copse.agent.config.Config;
import copse.allocator.KernelHost;
import copse.allocator.layout.PortSettings;
import copse.allocator.rtnetlink.NetDevice;
import copse.core.value.Bandwidth;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Whether the agent can take charge of a configured interface's queues. */
final class Interfaces {
  private static final String CHECK = "interface";

  private Interfaces() {}

  static List<Diagnosis> check(Config.Interface port, Optional<KernelHost.Interface> found) {
    if (found.isEmpty()) {
      return List.of(
          Diagnosis.failure(
              CHECK,
              port.name() + " does not exist",
              "correct 'interfaces' in the config; 'ip link' lists the names"));
    }
    return List.of(state(port, found.get().device()), qdisc(port, found.get().foreignQdisc()));
  }

  private static Diagnosis state(Config.Interface port, NetDevice device) {
    String name = port.name();
    if (device.inVrf()) {
      return Diagnosis.failure(
          CHECK,
          name + " is in a VRF, whose routes Copse does not read",
          "move the backbone to the default VRF, or to a network namespace of its own");
    }
    if (!device.up()) {
      return Diagnosis.warning(
          CHECK, name + " is down", "run 'ip link set " + name + " up', and check the far end");
    }
    Optional<Bandwidth> capacity = port.capacity().or(device::speed);
    if (capacity.isEmpty()) {
      return Diagnosis.failure(
          CHECK,
          device.whyNoSpeed() + ", so nothing can be reserved on it",
          PortSettings.howToGiveCapacity(name));
    }
    Optional<Bandwidth> slower =
        device.speed().filter(speed -> speed.compareTo(capacity.get()) < 0);
    if (slower.isPresent()) {
      return Diagnosis.warning(
          CHECK,
          name + " runs at " + slower.get() + ", below its configured " + capacity.get(),
          "lower its capacity in the config, or groups are promised more than it can carry");
    }
    return Diagnosis.ok(
        CHECK,
        name
            + " is up, with a capacity of "
            + capacity.get()
            + " and "
            + port.overheadBytes().orElse(device.overheadBytes())
            + " bytes of overhead a packet");
  }

  /**
   * A warning for each port that carries several of the interfaces, and is slower than their sum.
   */
  static List<Diagnosis> sharedPorts(Map<Config.Interface, NetDevice> interfaces) {
    Map<String, Bandwidth> capacities = new HashMap<>();
    Map<NetDevice, List<String>> sharers = new LinkedHashMap<>();
    interfaces.forEach(
        (port, device) -> {
          port.capacity().or(device::speed).ifPresent(rate -> capacities.put(port.name(), rate));
          device
              .stack()
              .forEach(
                  below ->
                      sharers.computeIfAbsent(below, first -> new ArrayList<>()).add(port.name()));
        });
    List<Diagnosis> findings = new ArrayList<>();
    sharers.forEach(
        (port, names) -> {
          Bandwidth promised =
              names.stream()
                  .map(name -> capacities.getOrDefault(name, Bandwidth.ZERO))
                  .reduce(Bandwidth.ZERO, Bandwidth::plus);
          if (names.size() > 1 && port.speed().filter(promised::exceeds).isPresent()) {
            findings.add(
                Diagnosis.warning(
                    CHECK,
                    "%s share %s, which runs at %s, but have capacities of %s in all"
                        .formatted(
                            String.join(" and ", names), port.name(), port.speed().get(), promised),
                    "give each a capacity in the config, so that they add up to no more than "
                        + port.speed().get()));
          }
        });
    return findings;
  }

  private static Diagnosis qdisc(Config.Interface port, Optional<String> foreign) {
    if (foreign.isEmpty()) {
      return Diagnosis.ok("qdisc", port.name() + " has none of anyone else's");
    }
    String message = port.name() + " has someone else's qdisc, " + foreign.get();
    return port.replaceQdisc()
        ? Diagnosis.ok("qdisc", message + ", which the config lets the agent replace")
        : Diagnosis.failure(
            "qdisc",
            message,
            "run 'tc qdisc del dev "
                + port.name()
                + " root', or give it replace-qdisc: true in the config");
  }
}
