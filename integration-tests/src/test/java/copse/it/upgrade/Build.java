package copse.it.upgrade;

import copse.it.Result;
import copse.lab.runtime.Shell;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A tree of Copse's sources, and the installation that was built in it. */
record Build(Path sources) {
  static final Build TODAY = new Build(Path.of("..").toAbsolutePath().normalize());

  Path home() {
    return sources.resolve("deploy/target/copse");
  }

  /** The call of {@code copse} or {@code copsed}. */
  ProcessBuilder command(String program, String... arguments) {
    return new ProcessBuilder(
        Shell.join(List.of(home().resolve("bin").resolve(program).toString()), arguments));
  }

  Result run(String program, String... arguments) {
    return Result.of(command(program, arguments));
  }

  List<Path> jars() throws IOException {
    try (Stream<Path> files = Files.list(home().resolve("lib"))) {
      return files.filter(file -> file.toString().endsWith(".jar")).sorted().toList();
    }
  }

  /** Loads its classes apart from the test's. Only picocli is shared, so that models compare. */
  URLClassLoader classes() throws IOException {
    List<URL> urls = new ArrayList<>();
    for (Path jar : jars()) {
      urls.add(jar.toUri().toURL());
    }
    return new URLClassLoader(urls.toArray(URL[]::new), ClassLoader.getPlatformClassLoader()) {
      @Override
      protected Class<?> findClass(String name) throws ClassNotFoundException {
        return name.startsWith("picocli.") ? Class.forName(name) : super.findClass(name);
      }
    };
  }

  /** What the pattern's first group matches in the Java files of a module's main code. */
  Set<String> find(String module, String pattern) throws IOException {
    Pattern wanted = Pattern.compile(pattern);
    Set<String> found = new TreeSet<>();
    try (Stream<Path> files = Files.walk(sources.resolve(module).resolve("src/main/java"))) {
      for (Path file : files.filter(path -> path.toString().endsWith(".java")).toList()) {
        wanted.matcher(Files.readString(file)).results().forEach(hit -> found.add(hit.group(1)));
      }
    }
    return found;
  }
}
