package copse.agent.doctor;

import copse.agent.config.Config;
import copse.allocator.Host;
import copse.core.value.Bandwidth;
import java.util.List;
import java.util.Optional;

/** Whether the agent can take charge of a configured interface's queues. */
final class Interfaces {
  private static final String CHECK = "interface";

  private Interfaces() {}

  static List<Finding> check(Config.Interface port, Optional<Host.Interface> found) {
    if (found.isEmpty()) {
      return List.of(
          Finding.failure(
              CHECK,
              port.name() + " does not exist",
              "correct 'interfaces' in the config; 'ip link' lists the names"));
    }
    return List.of(state(port, found.get()), qdisc(port, found.get().foreignQdisc()));
  }

  private static Finding state(Config.Interface port, Host.Interface device) {
    String name = port.name();
    if (!device.up()) {
      return Finding.warning(
          CHECK, name + " is down", "run 'ip link set " + name + " up', and check the far end");
    }
    Optional<Bandwidth> capacity = port.capacity().or(device::speed);
    if (capacity.isEmpty()) {
      return Finding.failure(
          CHECK,
          name + " reports no speed",
          "give it a capacity in the config, such as {name: " + name + ", capacity: 1gbit}");
    }
    Optional<Bandwidth> slower =
        device.speed().filter(speed -> speed.compareTo(capacity.get()) < 0);
    if (slower.isPresent()) {
      return Finding.warning(
          CHECK,
          name + " runs at " + slower.get() + ", below its configured " + capacity.get(),
          "lower its capacity in the config, or groups are promised more than it can carry");
    }
    return Finding.ok(CHECK, name + " is up, with a capacity of " + capacity.get());
  }

  private static Finding qdisc(Config.Interface port, Optional<String> foreign) {
    if (foreign.isEmpty()) {
      return Finding.ok("qdisc", port.name() + " has none of anyone else's");
    }
    String message = port.name() + " has someone else's qdisc, " + foreign.get();
    return port.replaceQdisc()
        ? Finding.ok("qdisc", message + ", which the config lets the agent replace")
        : Finding.failure(
            "qdisc",
            message,
            "run 'tc qdisc del dev "
                + port.name()
                + " root', or give it replace-qdisc: true in the config");
  }
}
