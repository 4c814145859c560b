package copse.it.deploy;

import static copse.it.deploy.Debian.run;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import copse.it.Machine;
import copse.it.Result;
import copse.lab.runtime.Shell;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.yaml.snakeyaml.Yaml;

/** Routers as Podman containers, of the image that the Containerfile makes. */
@Tag("full")
class ContainerIT {
  private static final String LAB = Machine.labName("podman");
  private static final String BASE = "localhost/" + LAB + "-base";

  @TempDir static Path directory;
  private static String image;

  private static Result copse(String... arguments) {
    ProcessBuilder command = Machine.copse(arguments);
    command.environment().putAll(Map.of("COPSE_LAB", LAB, "COPSE_BASE_IMAGE", BASE));
    return Result.of(command);
  }

  private static Result in(String node, String line) {
    return copse("lab", "exec", node, "--", "sh", "-c", line);
  }

  @BeforeAll
  static void up() throws IOException {
    run("podman", "import", Debian.rootFileSystemFor("podman").toString(), BASE);
    Path line = Files.writeString(directory.resolve("line.csv"), "from,to\na,b\nb,c\n");
    copse("lab", "up", line.toString(), "--runtime", "podman", "--routing", "frr-ospf").ok();
    image = run("podman", "inspect", "--format={{.ImageName}}", LAB + "-a");
  }

  @AfterAll
  static void down() {
    try {
      copse("lab", "down").ok();
      if (image != null) {
        assertThat(run("podman", "ps", "--all") + run("ip", "netns")).doesNotContain(LAB);
        run("podman", "rmi", image);
      }
    } finally {
      Machine.succeeds("podman", "rmi", BASE);
    }
  }

  @Test
  void aGroupCarriesTrafficAndOutlivesAnAgent() {
    JsonNode group =
        in("a", "copse group create video --members a,c --bandwidth 7mbit --json").json();
    assertThat(group.get("links")).hasSize(2);

    long transit = copse("lab", "show", "--json").json().at("/nodes/1/pid").asLong();
    assertThat(ProcessHandle.of(transit).orElseThrow().info().commandLine().orElseThrow())
        .contains("java");
    copse("lab", "kill", "b").ok();
    in("a", "ping -c 20 -i 0.01 -w 20 10.128.0.3").ok();
    assertThat(in("b", "tc -s class show dev eth2 | grep -A 1 'rate 7Mbit'").ok())
        .containsPattern("Sent \\d+ bytes 2\\d pkt");

    copse("lab", "start", "b").ok();
    assertThat(copse("lab", "show", "--json").json().at("/nodes/1/pid").asLong())
        .isPositive()
        .isNotEqualTo(transit);
    in("c", "copse group delete video").ok();
    assertThat(in("b", "tc class show dev eth2").ok()).doesNotContain("rate 7Mbit");
    assertThat(in("b", "exit 3").exit()).isEqualTo(3);
  }

  /**
   * Does with the exported file what containerlab would: start each node, then plug the links in.
   */
  @Test
  void anExportedLabRuns() throws IOException {
    Path pair = Files.writeString(directory.resolve("pair.csv"), "from,to\nx,y\n");
    Path out = directory.resolve("export");
    String[] export = {
      "lab",
      "export",
      pair.toString(),
      "--out",
      out.toString(),
      "--routing",
      "bird",
      "--image",
      image
    };
    copse(export).ok();
    assertThat(copse(export).err()).contains("is not empty");
    Object yaml = new Yaml().load(Files.readString(out.resolve(LAB + ".clab.yml")));
    JsonNode topology = new ObjectMapper().valueToTree(yaml).get("topology");
    try {
      List<String> ends = new ArrayList<>();
      for (JsonNode endpoint : topology.at("/links/0/endpoints")) {
        String[] parts = endpoint.asText().split(":");
        String pid = start(parts[0], topology, out);
        ends.add("name " + parts[1] + " netns " + pid);
      }
      run(("ip link add " + ends.get(0) + " type veth peer " + ends.get(1)).split(" "));
      await()
          .atMost(Duration.ofMinutes(2))
          .pollInterval(Duration.ofSeconds(1))
          .untilAsserted(
              () ->
                  run(
                      "podman",
                      "exec",
                      LAB + "-x",
                      "copse",
                      "group",
                      "create",
                      "g",
                      "--members",
                      "x,y",
                      "--bandwidth",
                      "3mbit"));
      assertThat(run("podman", "exec", LAB + "-y", "tc", "class", "show", "dev", "eth1"))
          .contains("rate 3Mbit");
    } finally {
      run("podman", "rm", "--force", "--ignore", LAB + "-x", LAB + "-y");
    }
  }

  private static String start(String name, JsonNode topology, Path out) {
    JsonNode node = topology.get("nodes").get(name);
    List<String> command =
        List.of(
            "podman",
            "run",
            "--detach",
            "--name=" + LAB + "-" + name,
            "--network=" + topology.at("/defaults/network-mode").asText(),
            // The set-up script writes the container's own network settings.
            "--cap-add=NET_ADMIN,NET_RAW",
            "--security-opt=unmask=/proc/sys",
            "--ulimit=nofile=4096:4096",
            "--ulimit=nproc=4096:4096",
            "--volume=" + out + "/" + node.at("/binds/0").asText(),
            "--env=COPSE_SOCKET=" + node.at("/env/COPSE_SOCKET").asText(),
            topology.at("/defaults/image").asText());
    run(Shell.join(command, node.get("cmd").asText().split(" ")).toArray(String[]::new));
    return run("podman", "inspect", "--format={{.State.Pid}}", LAB + "-" + name);
  }
}
