package copse.it.upgrade;

import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Model.PositionalParamSpec;

/** Compares the commands and flags of two builds of {@code copse}, hidden ones too. */
final class CommandTrees {
  private final List<String> breaks = new ArrayList<>();

  private CommandTrees() {}

  static CommandSpec of(ClassLoader build) throws ReflectiveOperationException {
    Method model = build.loadClass("copse.cli.Copse").getDeclaredMethod("commandLine", List.class);
    model.setAccessible(true);
    return ((CommandLine) model.invoke(null, List.of())).getCommandSpec();
  }

  /** Why a call that was right {@code before} may be wrong {@code now}. */
  static List<String> breaks(CommandSpec before, CommandSpec now) {
    CommandTrees trees = new CommandTrees();
    trees.compare(before, now);
    return trees.breaks.stream().distinct().toList();
  }

  private void compare(CommandSpec before, CommandSpec now) {
    String command = before.qualifiedName() + " ";
    before.optionsMap().forEach((flag, old) -> compare(command + flag, old, now.findOption(flag)));
    for (OptionSpec option : now.options()) {
      if (option.required()
          && Stream.of(option.names()).allMatch(n -> before.findOption(n) == null)) {
        breaks.add(command + option.longestName() + " is newly required");
      }
    }
    List<PositionalParamSpec> olds = before.positionalParameters();
    List<PositionalParamSpec> news = now.positionalParameters();
    for (int i = 0; i < Math.max(olds.size(), news.size()); i++) {
      if (i < olds.size()) {
        compare(
            command + olds.get(i).paramLabel(), olds.get(i), i < news.size() ? news.get(i) : null);
      } else if (news.get(i).required()) {
        breaks.add(command + news.get(i).paramLabel() + " is newly required");
      }
    }
    before
        .subcommands()
        .forEach(
            (name, old) -> {
              CommandLine kept = now.subcommands().get(name);
              if (kept == null) {
                breaks.add(command + name + " is gone");
              } else {
                compare(old.getCommandSpec(), kept.getCommandSpec());
              }
            });
  }

  private void compare(String what, ArgSpec before, @Nullable ArgSpec now) {
    if (now == null) {
      breaks.add(what + " is gone");
      return;
    }
    if (now.required() && !before.required()) {
      breaks.add(what + " is newly required");
    }
    if (now.arity().min() > before.arity().min()
        || now.arity().max() < before.arity().max()
        || (before.isMultiValue() && !now.isMultiValue())) {
      breaks.add(what + " takes another number of values");
    }
    if (!Objects.equals(before.defaultValue(), now.defaultValue())
        && before.defaultValue() != null) {
      breaks.add(what + " has another default");
    }
    if (!choices(now).isEmpty()) {
      choices(before).stream()
          .filter(choice -> !choices(now).contains(choice))
          .forEach(choice -> breaks.add(what + " " + choice + " is gone"));
    }
  }

  private static List<String> choices(ArgSpec argument) {
    return Stream.of(argument.auxiliaryTypes())
        .filter(Class::isEnum)
        .flatMap(type -> Stream.of(type.getEnumConstants()))
        .map(choice -> choice.toString().toLowerCase(Locale.ROOT))
        .toList();
  }
}
