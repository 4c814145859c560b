package copse.it.deploy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import copse.it.Machine;
import java.io.InputStream;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The life of the packages under a real systemd, as docs/install.md tells it. The router paris gets
 * the Debian package and FRR, and lyon the tarball and BIRD.
 */
class PackageIT {
  /** All but what traffic adds: a member's counter appears with its first packet. */
  private static final String KERNEL =
      "{ tc qdisc show; tc class show dev eth1; nft --stateless list ruleset | sed '/elements.*counter/d';"
          + " ip rule; ip route show table all | grep -v 'fe80\\|ff00'; }";

  private static final String GROUP_IS_UP =
      "copse group show video --json | grep -i '\"state\": *\"up\"'";

  private BootedDebian machine;

  @Test
  void installRestartUpgradeAndPurge(@TempDir Path directory) throws Exception {
    try (BootedDebian booted = new BootedDebian(directory, Machine.home().getParent());
        InputStream script = getClass().getResourceAsStream("two-routers.sh")) {
      machine = booted;
      machine.run(new String(script.readAllBytes(), UTF_8));
      machine.await("ip route | grep 10.255.0.2 && ip -netns lyon route | grep 10.255.0.1");
      String untouched = machine.run(KERNEL);

      installThePackage();
      installTheTarball();
      machine.await("copse group create video --members paris,lyon --bandwidth 7mbit");
      String reserved = machine.run(KERNEL);
      assertThat(reserved).contains("rate 7Mbit");
      machine.run("ping -c 1 -W 10 -I 10.255.0.1 10.255.0.2");
      assertThat(machine.run("tc -s class show dev eth1 | grep -A 1 'rate 7Mbit'"))
          .containsPattern("Sent [1-9]");

      assertThat(
              machine.run(
                  "exec 3<>/dev/tcp/127.0.0.1/9460; printf 'GET /metrics HTTP/1.0\\r\\n\\r\\n' >&3; cat <&3"))
          .contains("copse_groups");
      machine.run("copse doctor");

      reloadWithARenewedCertificate();
      assertThat(machine.run("systemctl show --value --property NRestarts copsed")).isEqualTo("0");
      restartAndUpgrade(reserved);

      machine.run("dpkg --purge copse");
      assertThat(machine.run(KERNEL)).isEqualTo(untouched);
      assertThat(
              machine.run(
                  "ls -d /usr/lib/copse /var/lib/copse /etc/copse/copsed.yaml /etc/systemd/system/*/copsed.* 2>/dev/null || true"))
          .isEmpty();
    }
  }

  private void installThePackage() {
    machine.run("dpkg --install /packages/copse_*_all.deb");
    assertThat(machine.run("copsed --check 2>&1 || echo exit $?")).contains("address", "exit 2");
    assertThat(
            machine.run("source /usr/share/bash-completion/completions/copse; complete -p copse"))
        .contains("copse");
    machine.run(
        """
        cd /root
        copse pki init
        copse pki node paris --address 10.255.0.1
        install -D -o copse -m 600 -t /etc/copse/tls pki/paris/*
        cat >>/etc/copse/copsed.yaml <<EOF
        name: paris
        address: 10.255.0.1
        interfaces: [{name: eth1, capacity: 100mbit}]
        routing: {source: frr}
        EOF
        systemctl enable --now copsed
        copse group list
        """);
    assertThat(machine.run("grep -E '^(Uid|CapEff)' /proc/" + pid() + "/status"))
        .doesNotContain("Uid:\t0")
        .contains("CapEff:\t0000000000001000");
    machine.run("systemd-analyze security --threshold=30 copsed");
  }

  private void installTheTarball() {
    machine.run(
        """
        cd /root
        mkdir /opt/copse
        tar -xf /packages/copse-*.tar.gz -C /opt/copse --strip-components 1
        /opt/copse/libexec/prepare-host
        /opt/copse/bin/copse pki node lyon --address 10.255.0.2
        install -D -o copse -m 600 -t /etc/lyon pki/lyon/*
        cat >/etc/lyon/copsed.yaml <<EOF
        name: lyon
        address: 10.255.0.2
        interfaces: [{name: eth1, capacity: 100mbit}]
        tls: {ca: ca.pem, certificate: node.pem, key: node.key}
        routing: {source: bird}
        admin: {socket: /run/lyon/admin.sock}
        state-directory: /var/lib/lyon
        EOF
        sed -e 's|^ExecStart=.*|ExecStart=/opt/copse/bin/copsed --config /etc/lyon/copsed.yaml|' \\
          -e 's|Directory=copse|Directory=lyon|' -e '/^User=/a NetworkNamespacePath=/run/netns/lyon' \\
          /opt/copse/share/systemd/copsed.service >/etc/systemd/system/lyon.service
        systemctl daemon-reload
        systemctl start lyon
        """);
    assertThat(
            machine.run(
                "/opt/copse/bin/copse topology show /opt/copse/share/examples/europe.gml --json"))
        .contains("\"parts\":1");
  }

  private void reloadWithARenewedCertificate() {
    String before = pid();
    machine.run(
        """
        cd /root
        copse pki node paris --address 10.255.0.1 --force
        install -o copse -m 600 -t /etc/copse/tls pki/paris/*
        systemctl reload copsed
        """);
    machine.await("journalctl -u copsed | grep 'loaded new credentials'");
    assertThat(pid()).isEqualTo(before);
  }

  private void restartAndUpgrade(String reserved) {
    machine.run("systemctl stop copsed");
    assertThat(machine.run("systemctl show --value --property Result copsed")).isEqualTo("success");
    assertThat(machine.run(KERNEL)).isEqualTo(reserved);
    machine.run("systemctl start copsed");
    machine.await(GROUP_IS_UP);

    String before = pid();
    machine.run(
        """
        dpkg-deb --raw-extract /packages/copse_*_all.deb /tmp/next
        sed -i '/^Version/s/$/.1/' /tmp/next/DEBIAN/control
        dpkg-deb -Znone --build /tmp/next /tmp/next.deb
        dpkg --install /tmp/next.deb
        """);
    assertThat(pid()).isNotIn(before, "0");
    machine.await(GROUP_IS_UP);
    assertThat(machine.run(KERNEL)).isEqualTo(reserved);
    // Counters that went on counting show that the class was never made anew.
    assertThat(machine.run("tc -s class show dev eth1 | grep -A 1 'rate 7Mbit'"))
        .containsPattern("Sent [1-9]");
  }

  private String pid() {
    return machine.run("systemctl show --value --property MainPID copsed");
  }
}
