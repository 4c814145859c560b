package copse.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;

/** One run of {@code copse}, and what came of it. */
public record Call(int exit, String out, String err) {
  public static Call of(String... args) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int exit = Copse.run(new PrintWriter(out), new PrintWriter(err), args);
    return new Call(exit, out.toString(), err.toString());
  }

  static ProcessBuilder jvm(String... args) {
    List<String> command = new ArrayList<>();
    command.add(ProcessHandle.current().info().command().orElseThrow());
    command.add("-XX:TieredStopAtLevel=1");
    command.add("-Dlogback.configurationFile=none.xml");
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), Copse.class.getName()));
    command.addAll(List.of(args));
    ProcessBuilder builder = new ProcessBuilder(command);
    builder.environment().clear();
    return builder;
  }

  /** Runs it as a process, which also shows whatever its libraries print. */
  public static Call inOwnJvm(String... args) throws IOException, InterruptedException {
    Process copse = jvm(args).start();
    String out = new String(copse.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    String err = new String(copse.getErrorStream().readAllBytes(), StandardCharsets.UTF_8);
    return new Call(copse.waitFor(), out, err);
  }
}
