package copse.allocator;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.sun.jna.NativeLibrary;
import com.sun.jna.Platform;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** A network namespace without a name, which lives as long as its thread and its sockets. */
final class Namespace implements AutoCloseable {
  private static final int CLONE_NEWNET = 0x40000000;

  private final ExecutorService thread = Executors.newSingleThreadExecutor();

  Namespace() {
    NativeLibrary libc = NativeLibrary.getInstance(Platform.C_LIBRARY_NAME);
    boolean made =
        call(() -> libc.getFunction("unshare").invokeInt(new Object[] {CLONE_NEWNET}) == 0);
    if (!made) {
      close();
    }
    require(made, "making a network namespace needs root");
  }

  /** Skips the test on a machine that cannot run it, or fails it there if CI says so. */
  static void require(boolean condition, String otherwise) {
    assumeTrue(condition || "1".equals(System.getenv("COPSE_REQUIRE_KERNEL")), otherwise);
    assertThat(condition).as(otherwise).isTrue();
  }

  /** What {@code ip link ... netns} takes. */
  String id() {
    return call(
        () -> Files.readSymbolicLink(Path.of("/proc/thread-self")).getFileName().toString());
  }

  /** Sockets, threads and processes that the action makes belong to this namespace. */
  <T> T call(Callable<T> action) {
    return CompletableFuture.supplyAsync(
            () -> {
              try {
                return action.call();
              } catch (Exception failure) {
                throw new CompletionException(failure);
              }
            },
            thread)
        .join();
  }

  /** Runs a script, which must succeed, and returns its output. */
  String sh(String script) {
    return call(
        () -> {
          Process shell = new ProcessBuilder("sh", "-e").redirectErrorStream(true).start();
          try (OutputStream input = shell.getOutputStream()) {
            input.write(("PATH=$PATH:/usr/sbin:/sbin\n" + script).getBytes(StandardCharsets.UTF_8));
          }
          String output = new String(shell.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
          assertThat(shell.waitFor()).as("%s%n%s", script, output).isZero();
          return output;
        });
  }

  void ip(String commands) {
    sh("ip -batch - <<END\n" + commands + "\nEND");
  }

  @Override
  public void close() {
    thread.shutdown();
  }
}
