package copse.bench.lab;

import copse.lab.runtime.Shell;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A running {@link BareServer}. */
record Bare(Process process) implements AutoCloseable {
  /**
   * Starts one with a class archive of its own.
   *
   * @param called whether it then answers one gRPC call, as an agent in a lab has
   */
  static Bare start(Jvm jvm, Path socket, boolean called) throws IOException, InterruptedException {
    Jvm archived =
        jvm.withArchive(
            Path.of(socket + ".jsa"),
            rehearsing -> {
              try (Bare bare = launch(rehearsing, socket, called)) {
                bare.process.getOutputStream().close();
                bare.process.waitFor();
              }
            });
    return launch(archived, socket, called);
  }

  private static Bare launch(Jvm jvm, Path socket, boolean called) throws IOException {
    Files.deleteIfExists(socket);
    Process process =
        new ProcessBuilder(jvm.command(BareServer.class, socket.toString()))
            .redirectError(ProcessBuilder.Redirect.INHERIT)
            .start();
    Bare bare = new Bare(process);
    try {
      if (process.getInputStream().read() < 0) {
        throw new IOException("the bare server did not start");
      }
      if (called) {
        Shell.run(Jvm.plain().command(BareClient.class, socket.toString()));
      }
      return bare;
    } catch (IOException | RuntimeException failed) {
      bare.close();
      throw failed;
    }
  }

  double megabytes() throws IOException {
    return ProcessUse.residentMegabytes(process.toHandle());
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
