package copse.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import copse.cli.input.OptionValues;
import copse.cli.output.Exit;
import java.io.File;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.NoSuchFileException;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;

class CopseTest {
  private static Stream<CommandLine> all(CommandLine command) {
    return Stream.concat(
        Stream.of(command), command.getSubcommands().values().stream().flatMap(CopseTest::all));
  }

  @Test
  void everyCommandHasHelp() {
    List<String> names =
        all(Copse.commandLine(List.of())).map(one -> one.getCommandSpec().qualifiedName()).toList();

    assertThat(names).contains("copse group create", "copse link drain", "copse doctor");
    for (String name : names) {
      Call help = Call.of((name + " --help").substring("copse ".length()).split(" "));
      assertThat(help.exit()).as(name).isZero();
      assertThat(help.out()).contains("Usage: " + name);
    }
  }

  @Test
  void aCallModelsOnlyItsOwnBranch() {
    assertThat(all(Copse.commandLine(List.of("group", "list", "--json"))))
        .map(CommandLine::getCommandName)
        .containsExactly("copse", "group", "list");
  }

  @Test
  void aMisspeltOrMissingCommandIsAWrongCall() {
    Call misspelt = Call.of("group", "craete");
    Call missing = Call.of("group");

    assertThat(List.of(misspelt.exit(), missing.exit())).containsOnly(Exit.WRONG_CALL);
    assertThat(misspelt.err()).contains("unknown command 'craete'; did you mean 'create'?");
    assertThat(missing.err()).contains("create", "watch");
    assertThat(misspelt.out() + missing.out()).isEmpty();
  }

  @Test
  void theCompletionScriptIsValidBashAndKnowsTheOptions() throws Exception {
    String script = Call.of("completion").out();
    Process bash = new ProcessBuilder("bash", "-n").start();
    try (var in = bash.getOutputStream()) {
      in.write(script.getBytes(StandardCharsets.UTF_8));
    }

    assertThat(bash.waitFor()).isZero();
    assertThat(script).contains("--pair-stretch", "reoptimize");
  }

  @Test
  void failuresAreMessagesAndOnlyBugsHaveATrace() {
    StringWriter text = new StringWriter();
    PrintWriter err = new PrintWriter(text);

    assertThat(Exit.after(new UncheckedIOException(new NoSuchFileException("a.gml")), err)).isOne();
    assertThat(Exit.after(new IllegalArgumentException("bad \u001b[2J"), err)).isEqualTo(2);
    assertThat(text).hasToString("copse: a.gml: no such file or directory\ncopse: bad ?[2J\n");
    assertThat(Exit.after(new IllegalStateException(), err)).isOne();
    assertThat(text.toString()).contains("internal error", "\tat ");
  }

  @ParameterizedTest
  @CsvSource({"90s,PT90S", "2H,PT2H", "1.5d,PT36H", "1h 30min,PT90M", "1w,P7D", "0.5s,PT0.5S"})
  void timesAreRead(String text, Duration expected) {
    assertThat(OptionValues.duration(text)).isEqualTo(expected);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "2", "h", "0s", "-1h", "5ms", "2 months", "1h30", "9999999999999d"})
  void otherTimesAreRefused(String text) {
    assertThatThrownBy(() -> OptionValues.duration(text))
        .isInstanceOf(IllegalArgumentException.class);
  }

  @Test
  void aCommandThatOnlyGroupsOthersShowsThem() {
    for (String name : List.of("group", "link", "lab", "pki")) {
      Call call = Call.of(name);
      assertThat(call.exit()).as(name).isEqualTo(Exit.WRONG_CALL);
      assertThat(call.err()).startsWith("Usage: copse " + name).contains("Commands:");
    }
    assertThat(Call.of().err()).startsWith("Usage: copse");
  }

  @Test
  void helpIsAlsoACommand() {
    assertThat(Call.of("help", "group", "create")).isEqualTo(Call.of("group", "create", "--help"));
    assertThat(Call.of("help").out()).contains("Commands:");
    assertThat(Call.of("help", "group", "sett")).isEqualTo(Call.of("group", "sett"));
  }

  @Test
  void outputThatCannotBeWrittenIsAnError() throws Exception {
    Process copse = Call.jvm("--version").redirectOutput(new File("/dev/full")).start();
    assertThat(copse.getErrorStream())
        .asString(StandardCharsets.UTF_8)
        .contains("could not be written");
    assertThat(copse.waitFor()).isEqualTo(1);
  }

  @Test
  void aDashIsStandardInput() throws Exception {
    Process copse = Call.jvm("topology", "show", "-", "--json").start();
    try (OutputStream in = copse.getOutputStream()) {
      in.write("from,to\nx,y\n".getBytes(StandardCharsets.UTF_8));
    }
    assertThat(copse.getInputStream()).hasContent("{\"nodes\":2,\"links\":1,\"parts\":1}");
  }
}
