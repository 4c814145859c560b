package copse.lab.runtime;

import java.nio.file.Path;
import java.util.List;

/**
 * A program that stays in the foreground for as long as the lab is up.
 *
 * @param socket the Unix socket on which it listens once it is ready
 */
public record Daemon(String name, List<String> command, Path socket) {
  /** The name of the daemon that is a router's agent. */
  public static final String AGENT = "copsed";
}
