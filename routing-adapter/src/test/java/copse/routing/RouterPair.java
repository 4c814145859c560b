package copse.routing;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Two routers, 10.0.0.1 (near) and 10.0.0.2 (far), on which real routing daemons can be run. Their
 * link is unnumbered with peer addresses, so a connected route outranks the IGP's.
 */
final class RouterPair implements AutoCloseable {
  private static final String OSPF =
      """
      interface lo
       ip ospf area 0
      interface eth1
       ip ospf area 0
       ip ospf network point-to-point
       ip ospf hello-interval 1
       ip ospf retransmit-interval 1
       ip ospf cost 3
      router ospf
       timers throttle spf 0 20 200
       timers throttle lsa all 0
       timers lsa min-arrival 0
      """;
  private static final String BIRD =
      """
      router id 10.0.0.%d;
      protocol device {}
      protocol direct { ipv4; interface "eth1"; }
      protocol ospf 'the-igp' {
        area 0 {
          interface "lo" { stub; };
          interface "eth1" { type ptp; hello 1; retransmit 2; cost %d; };
        };
      }
      """;

  final Namespace near = new Namespace();
  final Namespace far = new Namespace();
  private final Map<Namespace, Path> directories = new HashMap<>();

  RouterPair() throws IOException {
    near.connect(far, "eth1");
    near.run("ip addr add 10.0.0.1/32 dev lo; ip addr add 10.0.0.1 peer 10.0.0.2/32 dev eth1");
    far.run("ip addr add 10.0.0.2/32 dev lo; ip addr add 10.0.0.2 peer 10.0.0.1/32 dev eth1");
  }

  /** The near router's route to the far one, as {@link Tables#full} shows it. */
  static String route(int distance) {
    return "10.0.0.2 " + distance + " [10.0.0.2 on eth1]";
  }

  /** Where a router's daemons keep their files: a place in which FRR is detected. */
  Path directory(Namespace router) throws IOException {
    if (!directories.containsKey(router)) {
      Path run = Files.createDirectories(Path.of("/run/frr"));
      Path directory = Files.createTempDirectory(run, "copse-test");
      Files.setPosixFilePermissions(directory, PosixFilePermissions.fromString("rwxr-xr-x"));
      directories.put(router, directory);
    }
    return directories.get(router);
  }

  Process startZebra(Namespace router) throws IOException {
    Namespace.require(Files.exists(Path.of("/usr/lib/frr/zebra")), "FRR is not installed");
    Path directory = directory(router);
    router.run("chown frr:frr " + directory);
    Process zebra = startFrr(router, "zebra", "");
    Watch.eventually(() -> assertThat(directory.resolve("zebra.vty")).exists());
    return zebra;
  }

  /** Starts ospfd with a link cost of 3. */
  Process startOspfd(Namespace router) throws IOException {
    return startFrr(router, "ospfd", OSPF);
  }

  private Process startFrr(Namespace router, String daemon, String config) throws IOException {
    Files.writeString(directory(router).resolve(daemon + ".conf"), config);
    return router.start(
        "/usr/lib/frr/%1$s -P 0 -f %2$s/%1$s.conf -i %2$s/%1$s.pid -z %2$s/zserv --vty_socket %2$s"
            .formatted(daemon, directory(router)));
  }

  void setOspfdCost(int cost) throws IOException {
    near.run(
        "vtysh --vty_socket %s -d ospfd -c configure -c 'interface eth1' -c 'ip ospf cost %d'"
            .formatted(directory(near), cost));
  }

  Process startBird(Namespace router, int cost, String more) throws IOException {
    Namespace.require(Files.exists(Path.of("/usr/sbin/bird")), "BIRD is not installed");
    writeBird(router, cost, more);
    return router.start(
        "/usr/sbin/bird -f -c %1$s/bird.conf -s %1$s/bird.ctl".formatted(directory(router)));
  }

  void setBirdCost(int cost, String more) throws IOException {
    writeBird(near, cost, more);
    near.run("birdc -s " + birdSocket() + " configure");
  }

  Path birdSocket() throws IOException {
    return directory(near).resolve("bird.ctl");
  }

  private void writeBird(Namespace router, int cost, String more) throws IOException {
    String config = BIRD.formatted(router == near ? 1 : 2, cost) + more;
    Files.writeString(directory(router).resolve("bird.conf"), config);
  }

  @Override
  public void close() throws IOException {
    near.close();
    far.close();
    for (Path directory : directories.values()) {
      try (Stream<Path> files = Files.walk(directory)) {
        files.sorted(Comparator.reverseOrder()).forEach(file -> file.toFile().delete());
      }
    }
  }
}
