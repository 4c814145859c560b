package copse.lab.runtime;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * A program that stays in the foreground for as long as the lab is up.
 *
 * @param socket the Unix socket on which it listens once it is ready
 * @param scratch directories where it writes whatever its options say; it needs empty ones of its
 *     own
 */
public record LabDaemon(String name, List<String> command, Path socket, List<Path> scratch) {
  /** The name of the daemon that is a router's agent. */
  public static final String AGENT = "copsed";

  private static final String COVER_THEN_RUN =
      "while [ \"$1\" != -- ]; do [ ! -d \"$1\" ] || mount -n -t tmpfs tmpfs \"$1\" || exit; shift; done; shift; exec \"$@\"";

  public LabDaemon(String name, List<String> command, Path socket) {
    this(name, command, socket, List.of());
  }

  /** The command for a mount namespace of the daemon's own, on a machine whose files it shares. */
  List<String> confined() {
    if (scratch.isEmpty()) {
      return command;
    }
    List<String> words = new ArrayList<>(List.of("sh", "-c", COVER_THEN_RUN, name));
    scratch.forEach(directory -> words.add(directory.toString()));
    words.add("--");
    return Shell.join(words, command);
  }
}
