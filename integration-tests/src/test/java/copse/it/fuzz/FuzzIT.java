package copse.it.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.Jazzer;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Fuzzes each parser briefly, from a fixed seed. {@code -Dcopse.fuzz.factor=100} runs longer. */
class FuzzIT {
  private static final long RUNS = 6_000;
  private static final int FACTOR = Integer.getInteger("copse.fuzz.factor", 1);
  static final Path FINDINGS = Path.of("target", "fuzz");

  /** Detectors for what Copse does not use. Each slows the start. */
  private static final String IDLE_HOOKS =
      Stream.of(
              "ClojureLangHooks",
              "Deserialization",
              "ExpressionLanguageInjection",
              "FilePathTraversal",
              "LdapInjection",
              "NamingContextLookup",
              "ReflectiveCall",
              "RegexRoadblocks",
              "ScriptEngineInjection",
              "SqlInjection",
              "TemplateInjection",
              "UnsafeSanitizer",
              "XPathInjection")
          .map(hook -> "com.code_intelligence.jazzer.sanitizers." + hook)
          .collect(Collectors.joining(":"));

  @Test
  void noInputCrashesAParser(@TempDir Path work) throws IOException, InterruptedException {
    List<byte[]> seeds = Parsers.seeds();
    Path corpus = Files.createDirectory(work.resolve("corpus"));
    for (int i = 0; i < seeds.size(); i++) {
      Files.write(corpus.resolve("seed" + i), seeds.get(i));
    }
    Files.createDirectories(FINDINGS);
    Path log = work.resolve("log");
    Process jazzer =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:+UseSerialGC",
                "-XX:TieredStopAtLevel=1",
                "-Xmx512m",
                "-Djava.io.tmpdir=" + work,
                "-cp",
                System.getProperty("java.class.path"),
                Jazzer.class.getName(),
                "--target_class=" + Parsers.class.getName(),
                "--instrumentation_includes=copse.**",
                "--instrumentation_excludes=copse.proto.**:copse.it.**",
                "--custom_hook_includes=copse.**",
                "--custom_hook_excludes=copse.proto.**:copse.it.**",
                "--disabled_hooks=" + IDLE_HOOKS,
                "--reproducer_path=" + FINDINGS,
                "-artifact_prefix=" + FINDINGS + "/",
                "-seed=1",
                "-keep_seed=1",
                "-timeout=60",
                "-runs=" + RUNS * FACTOR,
                corpus.toString())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    try {
      boolean clean = jazzer.waitFor(5L * FACTOR, TimeUnit.MINUTES) && jazzer.exitValue() == 0;
      String output = Files.readString(log, StandardCharsets.ISO_8859_1);
      assertThat(clean).as(output).isTrue();
      assertThat(output).containsPattern("Done \\d+ runs");
    } finally {
      jazzer.destroyForcibly();
    }
  }
}
