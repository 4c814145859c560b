package copse.agent.doctor;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** What the files under /proc, /run and /etc say of a machine, from a given root directory. */
public record HostFiles(Path root) {
  public static final HostFiles THIS = new HostFiles(Path.of("/"));

  private static final int CAP_NET_ADMIN = 12;
  private static final int CAP_NET_RAW = 13;
  private static final String AGENT_CLASS = "copse.agent.Copsed";

  /** A file's lines: none if it cannot be read. */
  List<String> lines(String file) {
    try {
      return Files.readAllLines(root.resolve(file), StandardCharsets.ISO_8859_1);
    } catch (IOException unreadable) {
      return List.of();
    }
  }

  /** The names in a directory: none if it cannot be read. */
  List<String> names(String directory) {
    try (Stream<Path> files = Files.list(root.resolve(directory))) {
      return files.map(file -> file.getFileName().toString()).sorted().toList();
    } catch (IOException unreadable) {
      return List.of();
    }
  }

  /** A kernel setting such as {@code net/ipv4/ip_forward}; empty if there is none. */
  Optional<Integer> sysctl(String name) {
    return lines("proc/sys/" + name).stream().findFirst().map(String::strip).map(Integer::valueOf);
  }

  /** Whether this process may change queues, rules and routes. */
  public boolean mayAdministerNetwork() {
    return holds("self", CAP_NET_ADMIN);
  }

  /**
   * Whether the running agent, or else this process in its place, is privileged but may not open
   * the raw sockets that probes need.
   */
  boolean agentLacksRawSockets() {
    String pid = runningAgent().orElse("self");
    return holds(pid, CAP_NET_ADMIN) && !holds(pid, CAP_NET_RAW);
  }

  private boolean holds(String pid, int capability) {
    return lines("proc/" + pid + "/status").stream()
        .filter(line -> line.startsWith("CapEff:"))
        .map(line -> Long.parseUnsignedLong(line.substring("CapEff:".length()).strip(), 16))
        .anyMatch(capabilities -> (capabilities >> capability & 1) == 1);
  }

  /** Whether a process is in this network namespace, taken to be so where that is hidden. */
  boolean sharesNetworkWith(String pid) {
    try {
      return Files.readSymbolicLink(root.resolve("proc/self/ns/net"))
          .equals(Files.readSymbolicLink(root.resolve("proc/" + pid + "/ns/net")));
    } catch (IOException hidden) {
      return true;
    }
  }

  /** The process id of an agent in this network namespace, whatever its configuration. */
  public Optional<String> runningAgent() {
    return names("proc").stream()
        .filter(pid -> Character.isDigit(pid.charAt(0)))
        .filter(pid -> isAgent(String.join("\n", lines("proc/" + pid + "/cmdline"))))
        .filter(this::sharesNetworkWith)
        .findFirst();
  }

  private static boolean isAgent(String commandLine) {
    return commandLine.contains("\0" + AGENT_CLASS + "\0");
  }
}
