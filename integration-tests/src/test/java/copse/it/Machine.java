package copse.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import copse.lab.layout.LabOptions;
import copse.lab.runtime.Namespaces;
import copse.lab.runtime.Shell;
import java.nio.file.Path;
import java.util.List;

/** The machine that runs the tests, and the installation under test. */
public final class Machine {
  private Machine() {}

  public static Path home() {
    return Path.of(System.getProperty("copse.home")).toAbsolutePath().normalize();
  }

  /** A file in src/test/resources/networks. */
  public static Path network(String file) {
    return Path.of("src/test/resources/networks", file).toAbsolutePath();
  }

  /** A lab name that no other run on this machine uses. */
  public static String labName(String purpose) {
    return "it" + ProcessHandle.current().pid() + "-" + purpose;
  }

  /** The installed {@code copse}, outside any router. */
  public static ProcessBuilder copse(String... arguments) {
    return new ProcessBuilder(
        Shell.join(List.of(home().resolve("bin/copse").toString()), arguments));
  }

  /**
   * Skips the test, or fails it if COPSE_REQUIRE_KERNEL=1, unless the machine has what it needs.
   */
  public static void require(boolean present, String what) {
    if ("1".equals(System.getenv("COPSE_REQUIRE_KERNEL"))) {
      assertThat(present).as("COPSE_REQUIRE_KERNEL is set, and this test needs " + what).isTrue();
    }
    assumeTrue(present, "needs " + what);
  }

  /** Requires root, network namespaces, and the programs of a lab with that routing. */
  public static void requireLab(LabOptions.Routing routing) {
    require(
        Namespaces.root() && succeeds("unshare", "--net", "--mount", "true"),
        "root and network namespaces");
    List<String> programs =
        switch (routing) {
          case STATIC -> List.of("ip", "tc", "nft");
          case FRR_OSPF, FRR_ISIS, FRR_BGP -> List.of("ip", "tc", "nft", "vtysh");
          case BIRD, BIRD_BABEL -> List.of("ip", "tc", "nft", "bird");
        };
    for (String program : programs) {
      require(succeeds("sh", "-c", "PATH=$0 command -v $1", Shell.path(), program), program);
    }
  }

  public static boolean succeeds(String... command) {
    return Result.of(new ProcessBuilder(Shell.join(List.of("env"), command))).exit() == 0;
  }
}
