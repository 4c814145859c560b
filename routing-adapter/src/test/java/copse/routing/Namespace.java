package copse.routing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.sun.jna.NativeLibrary;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;

/** A sealed network namespace that ends, with the programs started in it, when it is closed. */
final class Namespace implements AutoCloseable {
  private static final int CLONE_NEWNET = 0x40000000;

  private final Process holder;
  private final List<Process> programs = new ArrayList<>();

  Namespace() throws IOException {
    holder = new ProcessBuilder("unshare", "--net", "sh", "-c", "echo; exec cat").start();
    require(holder.getInputStream().read() == '\n', "network namespaces need root");
    run("echo 0 > /proc/sys/net/ipv6/conf/default/accept_dad; ip link set lo up");
  }

  /** Skips the test unless something holds, or fails it where kernel tests are demanded. */
  static void require(boolean holds, String why) {
    if ("1".equals(System.getenv("COPSE_REQUIRE_KERNEL"))) {
      assertThat(holds).as(why).isTrue();
    }
    assumeTrue(holds, why);
  }

  /** Joins two namespaces by a cable with the same name at both ends. */
  void connect(Namespace other, String device) throws IOException {
    run("ip link add %s type veth peer name %<s netns %d".formatted(device, other.holder.pid()));
    run("ip link set " + device + " up");
    other.run("ip link set " + device + " up");
  }

  void run(String script) throws IOException {
    Process shell = builder(script).start();
    String output = new String(shell.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    assertThat(shell.onExit().join().exitValue()).as("%s%n%s", script, output).isZero();
  }

  Process start(String command) throws IOException {
    Process program =
        builder("exec " + command).redirectOutput(ProcessBuilder.Redirect.DISCARD).start();
    programs.add(program);
    return program;
  }

  private ProcessBuilder builder(String script) {
    return new ProcessBuilder("nsenter", "--net=" + path(), "sh", "-ec", script)
        .redirectErrorStream(true);
  }

  private String path() {
    return "/proc/" + holder.pid() + "/ns/net";
  }

  /** Runs code on a thread inside. The threads that it starts are inside too. */
  <T> T call(Callable<T> code) throws Exception {
    FutureTask<T> task =
        new FutureTask<>(
            () -> {
              int descriptor = libc("open", path(), 0);
              assertThat(libc("setns", descriptor, CLONE_NEWNET)).isZero();
              libc("close", descriptor);
              return code.call();
            });
    new Thread(task).start();
    return task.get();
  }

  private static int libc(String function, Object... arguments) {
    return NativeLibrary.getInstance("c").getFunction(function).invokeInt(arguments);
  }

  @Override
  public void close() {
    programs.forEach(program -> program.destroyForcibly().onExit().join());
    holder.destroyForcibly();
  }
}
