package copse.agent.admin;

import copse.core.value.Avoid;
import copse.core.value.Delay;
import copse.core.value.GroupSetting;
import copse.core.value.GroupSpec;
import copse.core.value.Member;
import copse.core.value.NodeId;
import copse.core.value.Prefix;
import copse.core.value.RateTable;
import copse.core.value.RateUpdate;
import copse.core.value.Schedule;
import copse.core.value.Stretch;
import copse.proto.admin.v1.UpdateGroupResponse;
import java.time.Duration;
import java.time.Instant;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A group's settings in words, for the log and for comparisons. */
public record GroupText(
    Function<NodeId, String> names, Function<NodeId, List<Prefix>> defaultPrefixes) {
  GroupText(AgentPort agent) {
    this(agent::nameOf, agent::defaultPrefixes);
  }

  /** As the API names it. */
  static String word(GroupSetting setting) {
    return setting.name().toLowerCase(Locale.ROOT);
  }

  String of(GroupSetting setting, GroupSpec spec) {
    return switch (setting) {
      case MEMBERS -> rates(spec) + " for " + members(spec.members());
      case MATCHES -> list(spec.selector().matches());
      case MULTICAST -> list(spec.selector().primary());
      case TWIN -> list(spec.selector().twin());
      case MAX_DELAY -> list(spec.goal().maxDelay().map(Delay::spelled).stream().toList());
      case AVOID -> list(avoided(spec.goal().avoid()));
      case PAIR_STRETCH -> list(spec.goal().pairStretch().stream().toList());
      case LIFETIME -> spec.lifetime().map(GroupText::hours).orElse("none");
      case SCHEDULE -> spec.schedule().map(GroupText::of).orElse("none");
      case FILE -> spec.origin().file().isEmpty() ? "none" : spec.origin().file();
      case PRIORITY -> String.valueOf(spec.priority().level());
      case ALPHA ->
          spec.goal()
              .givenAlpha()
              .map(Stretch::toString)
              .orElse(spec.isConstrained() ? "none" : Stretch.DEFAULT + " by default");
      case ALGORITHM, ALLOW_DETOUR, PROTECTION, EXCLUSIVE, POLICE, DELIVER ->
          setting.in(spec).toString().toLowerCase(Locale.ROOT);
    };
  }

  List<UpdateGroupResponse.Difference> differences(GroupSpec before, GroupSpec after) {
    return Stream.of(GroupSetting.values())
        .filter(setting -> !setting.in(before).equals(setting.in(after)))
        .map(
            setting ->
                UpdateGroupResponse.Difference.newBuilder()
                    .setSetting(word(setting))
                    .setBefore(of(setting, before))
                    .setAfter(of(setting, after))
                    .build())
        .toList();
  }

  static String of(Schedule times) {
    Function<Instant, String> local =
        time -> DateTimeFormatter.ISO_ZONED_DATE_TIME.format(time.atZone(times.zone()));
    return Stream.of(
            times.from().map(local).map("from "::concat),
            times.until().map(local).map("until "::concat),
            times.every().map(period -> "every " + span(period)))
        .flatMap(Optional::stream)
        .collect(Collectors.joining(" "));
  }

  private static String span(Duration time) {
    return time.equals(Duration.ofDays(time.toDays())) ? time.toDays() + "d" : hours(time);
  }

  private static String hours(Duration time) {
    return time.toString().substring("PT".length()).toLowerCase(Locale.ROOT);
  }

  /** A word may come to mean a tag as well as a router, and that is a change to show. */
  private List<String> avoided(Avoid avoid) {
    Set<String> routers =
        avoid.routers().stream()
            .map(router -> names.apply(router).toLowerCase(Locale.ROOT))
            .collect(Collectors.toSet());
    return words(avoid, names).stream()
        .map(
            word ->
                avoid.tags().contains(word) && routers.contains(word)
                    ? word + " (tag and router)"
                    : word)
        .toList();
  }

  /** The words that ask for it. */
  static List<String> words(Avoid avoid, Function<NodeId, String> names) {
    return Stream.concat(
            avoid.tags().stream(),
            avoid.routers().stream()
                .map(names)
                .filter(name -> !avoid.tags().contains(name.toLowerCase(Locale.ROOT))))
        .toList();
  }

  private static String list(List<?> items) {
    return items.isEmpty()
        ? "none"
        : items.stream().map(Object::toString).collect(Collectors.joining(","));
  }

  private String rates(GroupSpec spec) {
    return spec.memberRates()
        .map(
            each ->
                rates(
                    each.send().asUpdate(),
                    each.isHose() ? each.receive().asUpdate() : RateUpdate.NONE))
        .orElse(spec.bandwidth().toString());
  }

  String rates(RateUpdate send, RateUpdate receive) {
    return Stream.concat(rates("send ", send), rates("receive ", receive))
        .collect(Collectors.joining(", "));
  }

  private Stream<String> rates(String verb, RateUpdate rates) {
    List<String> parts = new ArrayList<>();
    rates.usual().map(RateTable::describe).ifPresent(parts::add);
    rates
        .named()
        .forEach((member, rate) -> parts.add(names.apply(member) + "=" + RateTable.describe(rate)));
    return parts.isEmpty() ? Stream.empty() : Stream.of(verb + String.join(",", parts));
  }

  String members(List<Member> members) {
    return members.stream().map(this::member).collect(Collectors.joining(","));
  }

  private String member(Member member) {
    String name = names.apply(member.node());
    return member.prefixes().equals(defaultPrefixes.apply(member.node()))
        ? name
        : member.prefixes().stream()
            .map(Prefix::toString)
            .collect(Collectors.joining("+", name + "=", ""));
  }
}
