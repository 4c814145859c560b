package copse.lab.runtime;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Runs {@code ip} among a lab's namespaces, through the words of {@link LabRuntime#outside}. */
public final class Ip {
  private static final Path NAMES = Path.of("/run/netns");

  private final List<String> ip;

  public Ip(List<String> outside) throws IOException {
    ip = Shell.join(outside, Shell.locate("ip", "iproute2"));
  }

  /** Whether this machine has a namespace of that name. */
  public static boolean exists(String netns) {
    return Files.exists(NAMES.resolve(netns));
  }

  /** The command that runs one of this machine's programs in a namespace. */
  public List<String> exec(String netns, Map<String, String> environment, List<String> command) {
    List<String> words = new ArrayList<>(Shell.join(ip, "netns", "exec", netns, "env"));
    environment.forEach((key, value) -> words.add(key + "=" + value));
    return Shell.join(words, command);
  }

  /** Runs many {@code ip} commands in one process. They must name their namespaces. */
  public void batch(List<String> lines) throws IOException {
    feed(ip, lines);
  }

  /** Runs many {@code ip} commands in one process, in a namespace. */
  public void batch(String netns, List<String> lines) throws IOException {
    feed(Shell.join(ip, "-netns", netns), lines);
  }

  /** The output of {@code ip -json} in a namespace. */
  public String json(String netns, String... words) throws IOException {
    return Shell.run(Shell.join(Shell.join(ip, "-netns", netns, "-json"), words));
  }

  /** Deletes those of the machine's namespaces that exist. */
  public void delete(List<String> namespaces) throws IOException {
    batch(namespaces.stream().filter(Ip::exists).map(name -> "netns delete " + name).toList());
  }

  private static void feed(List<String> ip, List<String> lines) throws IOException {
    if (!lines.isEmpty()) {
      Shell.run(Shell.join(ip, "-batch", "-"), String.join("\n", lines) + "\n");
    }
  }
}
