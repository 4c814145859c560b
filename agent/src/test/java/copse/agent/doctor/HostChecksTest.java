package copse.agent.doctor;

import static org.assertj.core.api.Assertions.assertThat;

import copse.agent.config.Config;
import copse.allocator.KernelHost;
import copse.allocator.rtnetlink.NetDevice;
import copse.core.value.Bandwidth;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HostChecksTest {
  @TempDir Path root;
  private HostFiles machine;

  @BeforeEach
  void start() {
    machine = new HostFiles(root);
  }

  private Path write(String file, String text) throws IOException {
    Files.createDirectories(root.resolve(file).getParent());
    return Files.writeString(root.resolve(file), text);
  }

  private void putInNamespace(String pid, int namespace) throws IOException {
    Path directory = Files.createDirectories(root.resolve("proc/" + pid + "/ns"));
    Files.createSymbolicLink(directory.resolve("net"), Path.of("net:[" + namespace + "]"));
  }

  @ParameterizedTest
  @CsvSource({"0, 0, OK", "0, 1, FAILURE", "1, 0, FAILURE", "1, 2, OK", "2, 1, OK"})
  void theGreaterReversePathSettingCounts(String all, String own, Diagnosis.Status status)
      throws IOException {
    write("proc/sys/net/ipv4/conf/all/rp_filter", all);
    write("proc/sys/net/ipv4/conf/eth1/rp_filter", own);

    assertThat(Sysctls.reversePathFilter(machine, List.of("eth1")).status()).isEqualTo(status);
  }

  @Test
  void forwardingThatIsOffNamesTheSettingToChange() throws IOException {
    List<String> interfaces = List.of("eth1", "eth2.7");
    assertThat(Sysctls.ipv4Forwarding(machine, interfaces).fix().orElseThrow())
        .startsWith("sysctl -w net.ipv4.ip_forward=1,");

    write("proc/sys/net/ipv4/ip_forward", "1");
    write("proc/sys/net/ipv4/conf/eth1/forwarding", "1");
    assertThat(Sysctls.ipv4Forwarding(machine, interfaces).fix().orElseThrow())
        .startsWith("sysctl -w net/ipv4/conf/eth2.7/forwarding=1,");
    assertThat(Sysctls.ipv6Forwarding(machine).status()).isEqualTo(Diagnosis.Status.FAILURE);
  }

  @Test
  void networkdsDropInsOverrideItsMainFileInTheOrderOfTheirNames() throws IOException {
    assertThat(Networkd.check(machine).fix()).isEmpty();

    write("run/systemd/netif/state", "OPER_STATE=routable");
    write(
        "etc/systemd/networkd.conf",
        "[Network]\n#ManageForeignRoutes=no\n[DHCPv4]\nManageForeignRoutes=no");
    assertThat(Networkd.check(machine).fix().orElseThrow())
        .contains("ManageForeignRoutes=no and ManageForeignRoutingPolicyRules=no");

    write(
        "etc/systemd/networkd.conf.d/a.conf",
        "[Network]\nManageForeignRoutes = off\nManageForeignRoutingPolicyRules=No");
    assertThat(Networkd.check(machine).fix().orElseThrow())
        .contains("set ManageForeignNextHops=no under");

    write("run/systemd/networkd.conf.d/b.conf", "[Network]\nManageForeignNextHops=false");
    assertThat(Networkd.check(machine).fix()).isEmpty();

    write("usr/lib/systemd/networkd.conf.d/z.conf", "[Network]\nManageForeignRoutes=yes");
    assertThat(Networkd.check(machine).fix().orElseThrow())
        .contains("set ManageForeignRoutes=no under");

    putInNamespace("self", 1);
    putInNamespace("1", 2);
    assertThat(Networkd.check(machine).fix()).isEmpty();
  }

  @Test
  void onlyAnAgentOfThisNamespaceCountsAsRunning() throws IOException {
    putInNamespace("self", 1);
    for (String pid : List.of("20", "30")) {
      write("proc/" + pid + "/cmdline", "java\0copse.agent.Copsed\0");
    }
    putInNamespace("20", 2);
    putInNamespace("30", 1);
    write("proc/10/cmdline", "less\0copse.agent.Copsed.log\0");

    assertThat(machine.runningAgent()).contains("30");
  }

  @ParameterizedTest
  @CsvSource({"0000000000001000, true", "ffffffffffffefff, false"})
  void privilegeIsTheOneCapability(String mask, boolean held) throws IOException {
    write("proc/self/status", "CapPrm:\t0000000000001000\nCapEff:\t" + mask);

    assertThat(machine.mayAdministerNetwork()).isEqualTo(held);
  }

  @ParameterizedTest
  @CsvSource({
    "1000, , true",
    "3000, , false",
    "0, , false",
    "3000, 1000, true",
    "0, 1000, true",
    "1000, 3000, false"
  })
  void rawSocketsAreAskedOfTheRunningAgentOrElseOfThisProcess(
      String own, String agents, boolean lacks) throws IOException {
    write("proc/self/status", "CapEff:\t" + own);
    if (agents != null) {
      write("proc/30/cmdline", "java\0copse.agent.Copsed\0");
      write("proc/30/status", "CapEff:\t" + agents);
    }

    assertThat(machine.agentLacksRawSockets()).isEqualTo(lacks);
  }

  @Test
  void aGroupGivesTheServiceUserASocket() throws IOException {
    Path socket = write("zebra.vty", "");
    Files.setPosixFilePermissions(root, PosixFilePermissions.fromString("rwxr-xr-x"));
    Files.setPosixFilePermissions(socket, PosixFilePermissions.fromString("rwxrwx---"));
    write("etc/passwd", "copse:x:64001:64001::/:/bin/false");
    assertThat(ServiceUser.find(machine).orElseThrow().checkAccess(socket, ServiceUser.WRITE))
        .map(Diagnosis::message)
        .contains("the user copse has no access to " + socket);

    write("etc/group", "frrvty:x:" + Files.getAttribute(socket, "unix:gid") + ":frr,copse");
    assertThat(ServiceUser.find(machine).orElseThrow().checkAccess(socket, ServiceUser.WRITE))
        .isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "true, 1gbit, , , false, OK OK",
    "true, , 1gbit, , false, OK OK",
    "false, , , , false, WARNING OK",
    "true, , , , false, FAILURE OK",
    "true, 1gbit, 10gbit, , false, WARNING OK",
    "true, 1gbit, , tbf 8001:, false, OK FAILURE",
    "true, 1gbit, , tbf 8001:, true, OK OK"
  })
  void anInterfaceNeedsACapacityAndAFreeRoot(
      boolean up, String speed, String capacity, String qdisc, boolean replace, String expected) {
    List<Diagnosis> findings =
        Interfaces.check(
            new Config.Interface(
                "eth1",
                Optional.ofNullable(capacity).map(Bandwidth::parse),
                OptionalInt.empty(),
                replace),
            Optional.of(
                new KernelHost.Interface(
                    device("eth1", up, speed, Optional.empty()), Optional.ofNullable(qdisc))));

    assertThat(findings)
        .map(finding -> finding.status().name())
        .containsExactly(expected.split(" "));
  }

  @ParameterizedTest
  @CsvSource({", , 2 Gbit/s", "600mbit, 600mbit, 1.2 Gbit/s", "600mbit, 400mbit, "})
  void vlansMayNotPromiseMoreThanTheirPort(String first, String second, String excessive) {
    Optional<NetDevice> port = Optional.of(device("eth1", true, "1gbit", Optional.empty()));
    Map<Config.Interface, NetDevice> vlans = new LinkedHashMap<>();
    for (String capacity : Arrays.asList(first, second)) {
      String name = "eth1." + (vlans.size() + 1);
      vlans.put(
          new Config.Interface(
              name,
              Optional.ofNullable(capacity).map(Bandwidth::parse),
              OptionalInt.empty(),
              false),
          device(name, true, "1gbit", port));
    }

    assertThat(Interfaces.sharedPorts(vlans))
        .map(Diagnosis::message)
        .isEqualTo(
            excessive == null
                ? List.of()
                : List.of(
                    "eth1.1 and eth1.2 share eth1, which runs at 1 Gbit/s, but have capacities of "
                        + excessive
                        + " in all"));
  }

  private static NetDevice device(
      String name, boolean up, String speed, Optional<NetDevice> lower) {
    return new NetDevice(
        name,
        1,
        up,
        speed == null,
        Optional.ofNullable(speed).map(Bandwidth::parse),
        1500,
        "",
        24,
        lower,
        false,
        false,
        Map.of());
  }
}
