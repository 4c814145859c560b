package copse.allocator;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** The kernel allows less in a user namespace, which only a new process can enter. */
class UserNamespaceTest {
  @Test
  void programsAGroupWithoutRealPrivileges() throws IOException, InterruptedException {
    boolean allowed = new ProcessBuilder("unshare", "-Urn", "true").start().waitFor() == 0;
    Namespace.require(allowed, "no user namespaces");
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();

    Process child =
        new ProcessBuilder(
                "unshare",
                "-Urn",
                java,
                "-XX:TieredStopAtLevel=1",
                "-cp",
                System.getProperty("java.class.path"),
                Inside.class.getName())
            .redirectErrorStream(true)
            .start();

    String output = new String(child.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    assertThat(child.waitFor()).as(output).isZero();
  }

  /** Fails unless a group's packets pass its class. */
  static final class Inside {
    public static void main(String[] arguments) throws IOException {
      try (Router a = new Router(1);
          Router b = new Router(2)) {
        a.link(b);
        a.start("100mbit");
        a.program(
            Triangle.GROUP, a.reservation("1mbit", List.of(a.member(), b.member()), Map.of(b, b)));
        a.deliver(3, a.v4(), b, b.v4());

        assertThat(a.traffic(Triangle.GROUP).packets()).isEqualTo(3);
        assertThat(a.allocator.inspect(Triangle.GROUP).join()).isEmpty();
      }
    }
  }
}
