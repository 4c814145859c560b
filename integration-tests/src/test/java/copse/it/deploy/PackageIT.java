package copse.it.deploy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import copse.it.Machine;
import java.io.InputStream;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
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

  private static final String CONFIG = "cat /etc/copse/copsed.yaml*";
  private static final String VERSION = "dpkg-query --show --showformat '${Version}' copse";
  private static final String LAST_WITH_CONFFILE = "964e49ac1e5e7d319dd3a65fb5f76e853d1c5fa7";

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
      readBabeldAcrossItsRestart();

      machine.run("dpkg --purge copse");
      assertThat(machine.run(KERNEL)).isEqualTo(untouched);
      assertThat(
              machine.run(
                  "ls -d /usr/lib/copse /var/lib/copse /etc/copse/copsed.yaml /etc/systemd/system/*/copsed.* 2>/dev/null || true"))
          .isEmpty();
    }
  }

  /** In that package the config was a conffile, which the later ones must take over in silence. */
  @Test
  @Tag("full")
  void upgradeFromTheLastPackageOfTheFirstRelease(@TempDir Path directory) throws Exception {
    try (BootedDebian booted = new BootedDebian(directory, Machine.home().getParent())) {
      machine = booted;
      Debian.run(
          "bash",
          "-ec",
          """
          mkdir "$0/old" && git -C .. archive "$1" | tar -x -C "$0/old"
          mvn --quiet --batch-mode --file "$0/old" package --projects deploy --also-make -Dmaven.test.skip
          cp "$0/old/deploy/target/copse_0.1.0_all.deb" "$0/root/root"
          """,
          directory.toString(),
          LAST_WITH_CONFFILE);
      machine.run(
          """
          dpkg --install /root/copse_0.1.0_all.deb
          ip address add 10.255.0.1/32 dev lo
          ip link add eth1 up type veth peer name eth2
          cat >/etc/copse/copsed.yaml <<EOF
          address: 10.255.0.1
          interfaces: [{name: eth1, capacity: 100mbit}]
          insecure: true
          EOF
          systemctl enable --now copsed
          """);
      String config = machine.run(CONFIG);

      machine.upgradeUnattended("/packages/copse_*_all.deb");

      assertThat(machine.run(CONFIG)).isEqualTo(config);
      assertThat(machine.run("copse node")).contains(machine.run(VERSION)).doesNotContain("0.1.0");
      machine.run("dpkg --purge copse");
      assertThat(machine.run("ls -d /usr/lib/copse /etc/copse 2>/dev/null || true")).isEmpty();
    }
  }

  private void installThePackage() {
    machine.run("dpkg --install /packages/copse_*_all.deb");
    assertThat(machine.run("copse --version")).isEqualTo("copse " + machine.run(VERSION));
    machine.run("test -f /usr/lib/copse/lib/$(uname -m)/libjnidispatch.so");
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
        .contains("CapEff:\t0000000000003000");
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
    String config = machine.run(CONFIG);
    machine.run(
        """
        dpkg-deb --raw-extract /packages/copse_*_all.deb /tmp/next
        sed -i '/^Version/s/$/.1/' /tmp/next/DEBIAN/control
        find /tmp/next -name copsed.yaml -exec sed -i '$a # A new example.' {} +
        dpkg-deb -Znone --build /tmp/next /tmp/next.deb
        """);
    machine.upgradeUnattended("/tmp/next.deb");
    assertThat(machine.run(CONFIG)).isEqualTo(config);
    assertThat(pid()).isNotIn(before, "0");
    machine.await(GROUP_IS_UP);
    assertThat(machine.run(KERNEL)).isEqualTo(reserved);
    // Counters that went on counting show that the class was never made anew.
    assertThat(machine.run("tc -s class show dev eth1 | grep -A 1 'rate 7Mbit'"))
        .containsPattern("Sent [1-9]");
  }

  private void readBabeldAcrossItsRestart() {
    String readings = "journalctl -u copsed | grep -c 'Reading routes from babeld' | grep -x ";
    machine.run(
        """
        printf '%s\\n' 'interface eth1' 'local-path /run/babeld.sock' >/etc/babeld.conf
        sed -i 's/source: frr/source: babeld/' /etc/copse/copsed.yaml
        systemctl restart babeld copsed
        """);
    machine.await(readings + 1);
    // As after its ten seconds, so that babeld's restart alone must bring it back.
    machine.run("systemctl stop copsed-babeld; systemctl restart babeld");
    machine.await(readings + 2);
    machine.run("systemctl stop babeld");
  }

  private String pid() {
    return machine.run("systemctl show --value --property MainPID copsed");
  }
}
