package copse.cli.group;

import copse.agent.config.Setting;
import copse.cli.input.OptionValues;
import copse.cli.input.ProtectionOptions;
import copse.cli.input.RateList;
import copse.cli.input.RateOptions;
import copse.cli.input.ZonedTimes;
import copse.core.value.Algorithm;
import copse.core.value.Bandwidth;
import copse.core.value.Delay;
import copse.core.value.Deliver;
import copse.core.value.GroupId;
import copse.core.value.Limits;
import copse.core.value.MatchList;
import copse.core.value.Prefix;
import copse.core.value.Priority;
import copse.core.value.Selector;
import copse.proto.admin.v1.CreateGroupRequest;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * A YAML file of groups, whose keys are the options of {@code create}.
 *
 * @param name what the file calls itself, if it does
 */
record GroupFile(Optional<String> name, List<Wanted> groups) {
  static final List<String> KEYS =
      List.of(
          "name",
          "members",
          "send",
          "receive",
          "bandwidth",
          "police",
          "multicast",
          "twin",
          "deliver",
          "match",
          "max-delay",
          "avoid",
          "alpha",
          "pair-stretch",
          "algorithm",
          "allow-detour",
          "protect",
          "protect-routers",
          "priority",
          "exclusive",
          "for",
          "from",
          "until",
          "every");

  private static final int MAX_WORDS = Limits.PREFIXES_PER_GROUP;

  private static final Pattern QUOTED = Pattern.compile("'([^']*)'");

  /** One group, and where the file has it. */
  record Wanted(CreateGroupRequest request, Setting.Section keys) {
    String name() {
      return request.getName();
    }

    int priority() {
      return request.hasPriority() ? request.getPriority() : Priority.DEFAULT.level();
    }

    /** An agent's complaint, at the line of the router that it quotes, or else at the group's. */
    IllegalArgumentException mistake(String message) {
      Optional<String> quoted =
          QUOTED.matcher(message).results().findFirst().map(word -> word.group(1));
      return Stream.of("members", "send", "receive", "avoid")
          .flatMap(key -> keys.optional(key).stream())
          .filter(list -> !list.isEmptyList())
          .flatMap(list -> list.items(MAX_WORDS).stream())
          .filter(
              item ->
                  quoted
                      .filter(item.as(text -> List.of(text.split("\\s*[,=]\\s*")))::contains)
                      .isPresent())
          .findFirst()
          .orElse(keys.whole())
          .error(name() + ": " + message);
    }
  }

  /** A mistake is an IllegalArgumentException that names its line. {@code -} is standard input. */
  static GroupFile read(Path file) throws IOException {
    if (Files.isDirectory(file)) {
      throw new IllegalArgumentException(file + " is a directory, not a file of groups");
    }
    byte[] content;
    try (InputStream in = file.toString().equals("-") ? System.in : Files.newInputStream(file)) {
      content = in.readNBytes(Setting.MAX_BYTES + 1);
    }
    Setting.Section top = Setting.parse(file, content).section("name", "groups");
    Setting groups = top.required("groups");
    if (groups.isBlank()) {
      throw groups.error("the list is missing; for no groups at all, write 'groups: []'");
    }
    Map<String, Wanted> byName = new LinkedHashMap<>();
    for (Setting item :
        groups.isEmptyList()
            ? List.<Setting>of()
            : groups.items(Limits.GROUPS_PER_ROUTER + Limits.BOOKINGS_PER_ROUTER)) {
      Wanted group = group(item.section(KEYS.toArray(String[]::new)));
      if (byName.put(group.name(), group) != null) {
        throw item.error("the group '" + group.name() + "' is given twice");
      }
    }
    return new GroupFile(value(top, "name", GroupFile::checkName), List.copyOf(byName.values()));
  }

  private static String checkName(String name) {
    try {
      return GroupId.checkName(name);
    } catch (IllegalArgumentException wrong) {
      throw new IllegalArgumentException(
          "a file is named as a group is: " + wrong.getMessage(), wrong);
    }
  }

  private static Wanted group(Setting.Section keys) {
    String name = keys.required("name").as(GroupId::checkName);
    MemberOptions members = new MemberOptions();
    members.members =
        words(texts(keys.required("members"), text -> MemberList.parse(words(List.of(text)))));
    members.rates =
        new RateOptions(
            texts(keys, "send", RateList::send), texts(keys, "receive", RateList::receive));
    members.bandwidth = value(keys, "bandwidth", Bandwidth::parse).orElse(null);
    SettingOptions settings = new SettingOptions();
    settings.police = keys.flag("police");
    settings.multicast = words(texts(keys, "multicast", GroupFile::ranges));
    settings.twin = words(texts(keys, "twin", GroupFile::ranges));
    settings.maxDelay = value(keys, "max-delay", Delay::parse).orElse(null);
    settings.avoid = words(texts(keys, "avoid", text -> {}));
    settings.deliver = value(keys, "deliver", Deliver::parse).orElse(settings.deliver);
    settings.matches = texts(keys, "match", new MatchList()::add);
    settings.alpha = value(keys, "alpha", OptionValues::stretch).orElse(null);
    settings.pairStretch = value(keys, "pair-stretch", OptionValues::stretch).orElse(null);
    settings.algorithm = value(keys, "algorithm", Algorithm::parse).orElse(settings.algorithm);
    settings.allowDetour = keys.flag("allow-detour");
    settings.standby = new ProtectionOptions(keys.flag("protect"), keys.flag("protect-routers"));
    settings.level = value(keys, "priority", GroupFile::level).orElse(settings.level);
    settings.exclusive = keys.flag("exclusive");
    settings.times.length = value(keys, "for", OptionValues::duration).orElse(null);
    settings.times.from = value(keys, "from", ZonedTimes::parse).orElse(null);
    settings.times.until = value(keys, "until", ZonedTimes::parse).orElse(null);
    settings.times.every = value(keys, "every", OptionValues::duration).orElse(null);
    try {
      return new Wanted(members.addTo(settings.request(name)).build(), keys);
    } catch (IllegalArgumentException wrong) {
      throw keys.error(name + ": " + String.valueOf(wrong.getMessage()).replace("--", ""));
    }
  }

  private static Selector ranges(String text) {
    return new Selector(List.of(), words(List.of(text)).stream().map(Prefix::parse).toList());
  }

  private static int level(String text) {
    if (!text.matches("\\d{1,9}")) {
      throw new IllegalArgumentException("'" + text + "' is not a priority from 0 to 7");
    }
    return new Priority(Integer.parseInt(text)).level();
  }

  private static <T> Optional<T> value(
      Setting.Section keys, String key, Function<String, T> reader) {
    return keys.optional(key).map(setting -> setting.as(reader));
  }

  private static List<String> texts(Setting.Section keys, String key, Consumer<String> check) {
    return keys.optional(key)
        .filter(list -> !list.isEmptyList())
        .map(list -> texts(list, check))
        .orElse(List.of());
  }

  /** The items of a list, each of which is like the value of an option and may hold commas. */
  private static List<String> texts(Setting list, Consumer<String> check) {
    List<Setting> items = list.items(MAX_WORDS);
    List<String> texts = items.stream().map(item -> item.as(text -> text)).toList();
    if (words(texts).size() > MAX_WORDS) {
      throw list.error("the list is longer than the limit of " + MAX_WORDS + " entries");
    }
    items.forEach(item -> item.check(check));
    return texts;
  }

  private static List<String> words(List<String> texts) {
    return texts.stream()
        .flatMap(text -> Stream.of(text.split(",", -1)))
        .map(String::strip)
        .toList();
  }
}
