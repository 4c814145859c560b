package copse.it.routing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import copse.it.Machine;
import copse.it.Testbed;
import copse.lab.layout.Addressing;
import copse.lab.layout.LabOptions;
import copse.lab.layout.LabRouter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;

/** A lab whose static routes give way to a routing daemon that a test configures. */
record OwnRouting(Testbed lab) implements AutoCloseable {
  static OwnRouting up(String purpose, String network) throws IOException {
    Machine.requireLab(LabOptions.Routing.FRR_OSPF);
    Testbed lab = Testbed.up(purpose, Machine.network(network), LabOptions.DEFAULT);
    for (LabRouter router : lab.layout().routers()) {
      lab.lab().kill(router);
      lab.sh(router.name(), "ip route flush proto static").ok();
    }
    return new OwnRouting(lab);
  }

  /**
   * A text for each of a router's links, with its PORT, its COST, and the far end's PEER address
   * and number FAR.
   */
  String links(LabRouter router, String template) {
    return lab.layout().ports(router).stream()
        .map(
            port ->
                template
                    .replace("PORT", port.name())
                    .replace("COST", Long.toString(port.cable().cost()))
                    .replace("PEER", Addressing.V4.link(port.opposite()).toString())
                    .replace("FAR", Integer.toString(port.neighbour().index())))
        .collect(Collectors.joining());
  }

  /**
   * By way of vtysh, since fabricd and babeld misread a file that names interfaces before zebra
   * has.
   */
  void frr(String daemon, Function<LabRouter, String> config) throws IOException {
    run(
        "{source: frr, socket: own}",
        config,
        """
    chown frr:frr . && touch empty && unshare --mount sh -ec '
      for own in /run/frr /var/tmp /var/lib/frr; do [ ! -d $own ] || mount -t tmpfs tmpfs $own; done
      for daemon in zebra %s; do
        /usr/lib/frr/$daemon -d -f $PWD/empty -i $PWD/$daemon.pid -z $PWD/zserv.api --vty_socket $PWD -P 0
      done
      sleep 1 && vtysh --vty_socket . -f config'
    """
            .formatted(daemon));
  }

  void bird(String distance, Function<LabRouter, String> protocols) throws IOException {
    run(
        "{source: bird, socket: own/bird.ctl, bgp-distance: " + distance + "}",
        router ->
            "router id SELF; protocol device {} protocol direct { ipv4; interface \"lo\"; }"
                + " protocol kernel { ipv4 { export where source != RTS_DEVICE; }; merge paths; } "
                + protocols.apply(router),
        "bird -c config -s bird.ctl -P bird.pid");
  }

  void babeld(Function<LabRouter, String> config) throws IOException {
    run(
        "{source: babeld, socket: own/babel.sock}",
        config,
        "babeld -D -c config -I babeld.pid  -S state -L log -C \"local-path $PWD/babel.sock\"");
  }

  /** In a config, SELF is the router's loopback and NEAR its number. */
  private void run(String source, Function<LabRouter, String> config, String command)
      throws IOException {
    for (LabRouter router : lab.layout().routers()) {
      Path own = Files.createDirectory(lab.layout().directory(router).resolve("own"));
      Files.writeString(
          own.resolve("config"),
          config
              .apply(router)
              .replace("SELF", lab.layout().address(router).toString())
              .replace("NEAR", Integer.toString(router.index())));
      lab.sh(router.name(), "cd " + own + " && PATH=$PATH:/usr/sbin && " + command).ok();
      Path file = lab.layout().agentConfig(router);
      Files.writeString(
          file, Files.readString(file).replaceFirst("routing: .*", "routing: " + source));
      lab.lab().start(router);
    }
  }

  /** Waits until a dry run costs this much, then creates the group and returns its links. */
  Set<String> create(String members, long cost) {
    String at = members.split(",")[0];
    String create = "copse group create g --json --bandwidth 10mbit --members " + members;
    await()
        .atMost(Duration.ofMinutes(2))
        .pollInterval(Duration.ofSeconds(1))
        .untilAsserted(
            () ->
                assertThat(lab.sh(at, create + " --dry-run").json().required("cost").asLong())
                    .isEqualTo(cost));
    return lab.links(lab.sh(at, create).json());
  }

  @Override
  public void close() throws IOException {
    try (lab) {
      for (LabRouter router : lab.layout().routers()) {
        lab.sh(router.name(), "kill -KILL $(cat " + lab.layout().directory(router) + "/own/*.pid)");
      }
    }
  }

  void configure(String node, String... lines) {
    Hub.configure(lab, node, lab.layout().directory(lab.router(node)).resolve("own"), lines);
  }
}
