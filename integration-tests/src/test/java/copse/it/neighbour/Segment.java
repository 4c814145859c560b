package copse.it.neighbour;

import copse.it.Machine;
import copse.it.Result;
import copse.lab.runtime.Shell;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Routers a, b and c on one Ethernet segment (eth1), with a second link from a to b (eth0) whose
 * gateways are IPv6 link-local. Each agent runs with CAP_NET_ADMIN alone, as under systemd.
 */
final class Segment implements AutoCloseable {
  static final List<String> ROUTERS = List.of("a", "b", "c");

  private final String prefix = Machine.labName("segment") + "-";
  private final Path directory;
  private final Map<String, Process> agents = new HashMap<>();

  Segment(Path directory) {
    this.directory = directory;
  }

  void build() throws IOException {
    run(List.of("ip", "netns", "add", prefix + "switch")).ok();
    sh("switch", "ip link add lan type bridge; ip link set lan up");
    for (String router : ROUTERS) {
      run(List.of("ip", "netns", "add", prefix + router)).ok();
      sh(
          "switch",
          "ip link add to-%1$s type veth peer eth1 netns %2$s%1$s".formatted(router, prefix));
      sh("switch", "ip link set to-%s master lan up".formatted(router));
      sh(
          router,
          """
          echo 0 | tee /proc/sys/net/ipv4/conf/*/rp_filter
          ip link set lo up; ip address add 10.0.0.%1$d/32 dev lo
          ip link set eth1 up; ip address add 192.0.2.%1$d/24 dev eth1
          for n in 1 2 3; do [ $n = %1$d ] || ip route add 10.0.0.$n metric 5 via 192.0.2.$n; done
          """
              .formatted(number(router)));
      Files.writeString(
          directory.resolve(router + ".yaml"),
          """
          name: %1$s
          address: 10.0.0.%2$d
          interfaces: [{name: eth1, capacity: 100M}%3$s]
          insecure: true
          admin: {socket: %1$s.sock}
          state-directory: %1$s.state
          """
              .formatted(
                  router,
                  number(router),
                  router.equals("c") ? "" : ", {name: eth0, capacity: 100M}"));
    }
    plugSecondLink();
  }

  void plugSecondLink() {
    sh("a", "ip link add eth0 type veth peer eth0 netns " + prefix + "b");
    for (String router : List.of("a", "b")) {
      sh(router, "ip link set eth0 up; ip address add fe80::" + router + "/64 dev eth0 nodad");
    }
    sh("a", "ip route add 10.0.0.2 metric 2 via inet6 fe80::b dev eth0");
    sh("b", "ip route add 10.0.0.1 metric 2 via inet6 fe80::a dev eth0");
  }

  private static int number(String router) {
    return ROUTERS.indexOf(router) + 1;
  }

  String sh(String router, String script) {
    return run(inside(router, "sh", "-ec", script)).ok();
  }

  List<String> copsed(String router) {
    return inside(
        router,
        "nohup",
        "setpriv",
        "--bounding-set=-all,+net_admin,+net_raw",
        Machine.home().resolve("bin/copsed").toString(),
        "--config=" + directory.resolve(router + ".yaml"));
  }

  void start(String router) throws IOException {
    agents.put(
        router,
        command(copsed(router))
            .redirectErrorStream(true)
            .redirectOutput(ProcessBuilder.Redirect.appendTo(log(router).toFile()))
            .start());
  }

  Process agent(String router) {
    return agents.get(router);
  }

  Path log(String router) {
    return directory.resolve(router + ".log");
  }

  Path socket(String router) {
    return directory.resolve(router + ".sock");
  }

  private List<String> inside(String router, String... words) {
    return Shell.join(List.of("ip", "netns", "exec", prefix + router), words);
  }

  static Result run(List<String> words) {
    return Result.of(command(words));
  }

  private static ProcessBuilder command(List<String> words) {
    return new ProcessBuilder(Shell.join(List.of("env", "PATH=" + Shell.path()), words));
  }

  @Override
  public void close() {
    agents.values().forEach(agent -> agent.destroyForcibly().onExit().join());
    Shell.join(ROUTERS, "switch")
        .forEach(name -> run(List.of("ip", "netns", "delete", prefix + name)));
  }
}
