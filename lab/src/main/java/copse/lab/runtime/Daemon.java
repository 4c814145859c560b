package copse.lab.runtime;

import java.util.List;

/** A program that stays in the foreground for as long as the lab is up. */
public record Daemon(String name, List<String> command) {
  /** The name of the daemon that is a router's agent. */
  public static final String AGENT = "copsed";
}
