package copse.cli.input;

import copse.core.value.Protection;
import picocli.CommandLine.Option;

/** The options that ask for standby links. */
public final class ProtectionOptions {
  @Option(
      names = "--protect",
      order = 7,
      description = "Also reserve standby links, which take over at once if any one link fails.")
  private boolean links;

  @Option(
      names = "--protect-routers",
      order = 7,
      description = "The same, and if any one router fails that is no member.")
  private boolean routers;

  /** For picocli. */
  public ProtectionOptions() {}

  public ProtectionOptions(boolean links, boolean routers) {
    this.links = links;
    this.routers = routers;
  }

  public Protection protection() {
    return Protection.of(links, routers);
  }
}
