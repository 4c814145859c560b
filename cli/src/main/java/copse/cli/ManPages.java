package copse.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import copse.agent.Version;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/**
 * Writes a manual page for each command, from what its {@code --help} says. The package build runs
 * it.
 */
public final class ManPages {
  private ManPages() {}

  /** The one argument is the directory. */
  public static void main(String[] args) throws IOException {
    write(Copse.commandLine(List.of()), Files.createDirectories(Path.of(args[0])));
  }

  private static void write(CommandLine command, Path directory) throws IOException {
    try (Writer out =
        new OutputStreamWriter(
            new GZIPOutputStream(
                Files.newOutputStream(directory.resolve(name(command.getCommandSpec()) + ".1.gz"))),
            UTF_8)) {
      out.write(page(command.getCommandSpec()));
    }
    for (CommandLine below : command.getSubcommands().values()) {
      write(below, directory);
    }
  }

  private static String page(CommandSpec command) {
    String description = text(command.usageMessage().description());
    List<String> page =
        new ArrayList<>(
            List.of(
                ".TH %s 1 \"\" \"Copse %s\" \"Copse Manual\""
                    .formatted(name(command).toUpperCase(Locale.ROOT), Version.current()),
                ".nh",
                ".ad l",
                ".SH NAME",
                name(command) + " \\- " + summary(command),
                ".SH SYNOPSIS",
                escape(
                    new CommandLine.Help(
                            command, CommandLine.Help.defaultColorScheme(CommandLine.Help.Ansi.OFF))
                        .synopsis(0)
                        .strip()
                        .replaceAll("\\s+", " ")),
                ".SH DESCRIPTION",
                description));
    section(
        page,
        "ARGUMENTS",
        command.positionalParameters().stream()
            .map(
                each ->
                    item("\\fI" + escape(each.paramLabel()) + "\\fR", text(each.description()))));
    section(
        page,
        "OPTIONS",
        command.options().stream()
            .filter(option -> !option.hidden())
            .sorted(Comparator.comparingInt(OptionSpec::order))
            .map(option -> item(heading(option), text(option.description()))));
    section(
        page,
        "COMMANDS",
        command.subcommands().values().stream()
            .map(CommandLine::getCommandSpec)
            .map(below -> item(reference(below), summary(below))));
    section(
        page,
        "NOTES",
        Stream.of(text(command.usageMessage().footer()))
            .filter(notes -> !notes.isEmpty())
            .map(notes -> ".nf\n" + notes + "\n.fi"));
    section(page, "SEE ALSO", Stream.ofNullable(command.parent()).map(ManPages::reference));
    return String.join("\n", page) + "\n";
  }

  private static void section(List<String> page, String title, Stream<String> items) {
    List<String> body = items.toList();
    if (!body.isEmpty()) {
      page.add(".SH " + title);
      page.addAll(body);
    }
  }

  private static String item(String heading, String text) {
    return ".TP\n" + heading + (text.isEmpty() ? "" : "\n" + text);
  }

  private static String heading(OptionSpec option) {
    return "\\fB"
        + escape(String.join(", ", option.names()))
        + "\\fR"
        + (option.arity().max() == 0 ? "" : " \\fI" + escape(option.paramLabel()) + "\\fR");
  }

  private static String name(CommandSpec command) {
    return command.qualifiedName("-");
  }

  private static String reference(CommandSpec command) {
    return "\\fB" + escape(name(command)) + "\\fR(1)";
  }

  private static String summary(CommandSpec command) {
    return text(command.usageMessage().description()).split("\\.(\\s|$)", 2)[0];
  }

  private static String text(String[] lines) {
    return escape(String.join("\n", lines).replace("%n", "\n").replace("%%", "%").strip());
  }

  private static String escape(String text) {
    return Pattern.compile("[^\\x00-\\x7f]")
        .matcher(text.replace("\\", "\\e").replace("-", "\\-").replaceAll("(?m)^[.']", "\\\\&$0"))
        .replaceAll(other -> "\\\\[u%04X]".formatted(other.group().codePointAt(0)));
  }
}
