package copse.it.upgrade;

import static copse.it.upgrade.Build.TODAY;
import static org.assertj.core.api.Assertions.assertThat;

import copse.it.Machine;
import copse.lab.runtime.Shell;
import java.io.IOException;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * All that a release offered to programs is still there. {@link UpgradeIT} adds the JSON and the
 * metrics of running agents, and {@link PlantedBreaksTest} shows that the comparisons can fail.
 */
@ParameterizedClass(name = "{0}")
@MethodSource("copse.it.upgrade.Release#all")
class CompatibilityIT {
  private final Build released;

  CompatibilityIT(Release release) throws IOException {
    released = release.build();
  }

  @Test
  void noProtoIsRemovedRenumberedOrRetyped() throws Exception {
    Set<String> before = Schemas.facts(Schemas.of(released));
    try (Stream<Path> files = Files.walk(released.sources().resolve("proto/src/main/protobuf"))) {
      assertThat(Schemas.of(released).getFileCount())
          .isEqualTo(files.filter(file -> file.toString().endsWith(".proto")).count());
    }
    assertThat(Shapes.lost(before, Schemas.facts(Schemas.of(TODAY)))).isEmpty();
  }

  @Test
  void everyCommandAndFlagIsKept() throws Exception {
    try (URLClassLoader before = released.classes();
        URLClassLoader now = TODAY.classes()) {
      assertThat(CommandTrees.of(before).subcommands()).containsKey("group");
      assertThat(CommandTrees.breaks(CommandTrees.of(before), CommandTrees.of(now))).isEmpty();
    }
  }

  @Test
  void everyFlagOfTheDaemonIsKept() {
    Pattern option = Pattern.compile("(?m)^ +(?:(-\\w), )?(--[\\w-]+)( [A-Z]+)?");
    List<MatchResult> options =
        option.matcher(released.run("copsed", "--help").ok()).results().toList();
    assertThat(options).isNotEmpty();
    for (MatchResult found : options) {
      for (String flag : new String[] {found.group(1), found.group(2)}) {
        if (flag != null) {
          String value = found.group(3) == null ? "" : found.group(3);
          TODAY.run("copsed", (flag + value + " --version").split(" ")).ok();
        }
      }
    }
  }

  @Test
  void everyConfigKeyIsKeptAndEveryDefaultThatTheChangelogDoesNotName() throws IOException {
    String manual = ConfigKeys.manual(released);
    assertThat(ConfigKeys.keys(manual)).containsKeys("address", "tls.key", "log-level");
    // The changelog tells those who relied on the old default what to set.
    assertThat(ConfigKeys.breaks(manual))
        .containsExactly("steering.rule-priority has another default");
    assertThat(TODAY.sources().resolve("CHANGELOG.md"))
        .content()
        .contains("steering.rule-priority");
  }

  @Test
  void thePlannersJsonKeepsItsShape(@TempDir Path folder) throws IOException {
    Path network = Machine.network("bow-tie.csv");
    Path cases =
        Files.writeString(
            folder.resolve("cases.jsonl"),
            "{\"topology\": \"%s\", \"members\": [\"north\", \"east\"]}\n{}\n".formatted(network));
    List<List<String>> calls =
        List.of(
            List.of("plan", network.toString(), "--members=north,east,west", "--pair-stretch=2"),
            List.of("plan", network.toString(), "--members=north,east,west", "--compare"),
            List.of("plan", "--cases=" + cases),
            List.of("topology", "show", "--list", released.sources() + "/examples/europe.gml"));
    Set<String> before = json(released, calls);
    assertThat(before).contains("call 0: .cost is number", "call 2: .error is string");
    assertThat(Shapes.lost(before, json(TODAY, calls))).isEmpty();
  }

  private static Set<String> json(Build build, List<List<String>> calls) {
    Set<String> facts = new TreeSet<>();
    for (List<String> call : calls) {
      String out = build.run("copse", Shell.join(call, "--json").toArray(String[]::new)).out();
      facts.addAll(Shapes.ofJson("call " + calls.indexOf(call), out, Set.of()));
    }
    return facts;
  }

  /** Some keys and metrics appear only in trouble that no test here causes. */
  @Test
  void everyJsonKeyAndMetricNameIsStillInTheSources() throws IOException {
    Set<String> keys = released.find("cli", "\\.put\\(\\s*\"(\\w+)\"");
    assertThat(keys).contains("unconfirmed");
    // Only the live page's own script read this one, and no manual named it.
    keys.remove("map");
    assertThat(Shapes.lost(keys, TODAY.find("cli", "\\(\\s*\"(\\w+)\","))).isEmpty();

    String metric = "\"(copse\\.[a-z.]+)\"";
    assertThat(released.find("agent", metric)).contains("copse.peer.rejections");
    assertThat(Shapes.lost(released.find("agent", metric), TODAY.find("agent", metric))).isEmpty();
  }
}
