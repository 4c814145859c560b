package copse.bench.lab;

import copse.lab.runtime.Shell;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/**
 * A way to start a JVM for a baseline.
 *
 * @param launch all words before {@code -cp}
 */
record Jvm(List<String> launch, String classPath) {
  private static final String OWN_CLASS_PATH = System.getProperty("java.class.path");

  /** Without any flag. */
  static Jvm plain() {
    return new Jvm(List.of(tool("java")), OWN_CLASS_PATH);
  }

  /** With the environment, flags and jars of one that runs, but not its class archive. */
  static Jvm like(ProcessHandle running) throws IOException {
    List<String> words = words(running, "cmdline");
    int classPath = words.indexOf("-cp");
    List<String> environment = Shell.join(List.of("env"), words(running, "environ"));
    return new Jvm(
        Shell.join(environment, words.subList(0, classPath)),
        words.get(classPath + 1) + File.pathSeparator + OWN_CLASS_PATH);
  }

  /** A program of this JDK. */
  static String tool(String name) {
    return Path.of(System.getProperty("java.home"), "bin", name).toString();
  }

  /** Runs a program through its work, to its end. */
  interface Rehearsal {
    void run(Jvm jvm) throws IOException, InterruptedException;
  }

  /** Archives the classes that a rehearsal loads, as an installation does. */
  Jvm withArchive(Path file, Rehearsal rehearsal) throws IOException, InterruptedException {
    String classes = file + ".classes";
    String archive = "-XX:SharedArchiveFile=" + file;
    rehearsal.run(with("-XX:DumpLoadedClassList=" + classes));
    Shell.run(
        Shell.join(
            launch,
            "-Xshare:dump",
            "-XX:SharedClassListFile=" + classes,
            archive,
            "-cp",
            classPath));
    // Left to itself, a JVM passes over an archive that it cannot use.
    return with(archive).with("-Xshare:on");
  }

  private Jvm with(String flag) {
    return new Jvm(Shell.join(launch, flag), classPath);
  }

  List<String> command(Class<?> main, String argument) {
    return Shell.join(launch, "-cp", classPath, main.getName(), argument);
  }

  private static List<String> words(ProcessHandle process, String file) throws IOException {
    return List.of(Files.readString(ProcessUse.proc(process, file)).split("\0"));
  }
}
