package copse.cli.group;

import copse.agent.config.YamlText;
import copse.cli.client.AgentClient;
import copse.cli.client.AgentCommand;
import copse.cli.client.ApiValues;
import copse.cli.input.OptionValues;
import copse.cli.output.Json;
import copse.core.value.Bandwidth;
import copse.core.value.Delay;
import copse.core.value.Match;
import copse.core.value.MatchList;
import copse.proto.admin.v1.Allowance;
import copse.proto.admin.v1.Deliver;
import copse.proto.admin.v1.GetGroupRequest;
import copse.proto.admin.v1.Group;
import copse.proto.admin.v1.GroupMember;
import copse.proto.admin.v1.GroupRole;
import copse.proto.admin.v1.SearchAlgorithm;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code copse group export}. */
@Command(name = "export", description = "Write groups as a file for copse apply.")
public final class GroupExportCommand extends AgentCommand {
  @Parameters(
      paramLabel = "NAME",
      description = "Default: all that this router is a member of, or created.")
  List<String> names = new ArrayList<>();

  @Override
  protected void run(AgentClient client) {
    Stream<Group> groups =
        names.isEmpty()
            ? client.groups().stream()
                .flatMap(group -> client.group(group).stream())
                .filter(isOwn(client.node().getRouter()))
            : names.stream()
                .distinct()
                .map(
                    name ->
                        client
                            .call(
                                agent ->
                                    agent.getGroup(
                                        GetGroupRequest.newBuilder()
                                            .setName(name)
                                            .setOmitDelays(true)
                                            .build()))
                            .getGroup());
    List<Map<String, Object>> entries = groups.map(GroupExportCommand::entry).toList();
    if (json) {
      out().println(new Json().put("groups", entries));
    } else {
      out().print(YamlText.of(Map.of("groups", entries)));
    }
  }

  private static Predicate<Group> isOwn(copse.proto.admin.v1.Router self) {
    return group ->
        group.getRole() != GroupRole.GROUP_ROLE_TRANSIT
            || group.getCreator().getAddress().equals(self.getAddress());
  }

  private static Map<String, Object> entry(Group group) {
    Map<String, Object> keys = new LinkedHashMap<>();
    keys.put("name", group.getName());
    keys.put(
        "members",
        group.getMembersList().stream()
            .map(
                member ->
                    member.getRouter().getName() + "=" + String.join("+", member.getPrefixesList()))
            .toList());
    if (group.hasDefaultRates()) {
      keys.put("send", rates(group, GroupRates::send));
      keys.put("receive", GroupRates.isHose(group) ? rates(group, GroupRates::receive) : List.of());
    } else {
      keys.put("bandwidth", terse(new Bandwidth(group.getBandwidthBps()).toString()));
    }
    keys.put("police", group.getPolice());
    keys.put("multicast", group.getMulticastList());
    keys.put("twin", group.getTwinMulticastList());
    keys.put("deliver", group.getDeliver() == Deliver.DELIVER_ALWAYS ? "always" : false);
    keys.put(
        "match", group.getMatchesList().stream().map(Match::parse).map(MatchList::spell).toList());
    keys.put(
        "max-delay",
        group.hasMaxDelayMs() ? Delay.ofMillis(group.getMaxDelayMs()).spelled() : false);
    keys.put("avoid", group.getAvoidList());
    keys.put("alpha", group.getAlphaGiven() ? group.getAlpha() : false);
    keys.put("pair-stretch", group.hasPairStretch() ? group.getPairStretch() : false);
    keys.put(
        "algorithm",
        group.getAlgorithm() == SearchAlgorithm.SEARCH_ALGORITHM_PAPER ? "paper" : false);
    keys.put("allow-detour", group.getAllowDetour());
    keys.put("protect", group.getProtect() && !group.getProtectRouters());
    keys.put("protect-routers", group.getProtectRouters());
    keys.put("priority", group.hasPriority() ? group.getPriority() : false);
    keys.put("exclusive", group.getExclusive());
    keys.put(
        "for",
        ApiValues.optional(group.getLifetime()).<Object>map(OptionValues::spell).orElse(false));
    keys.putAll(Timetable.of(group).options());
    keys.values().removeIf(value -> value.equals(false) || value.equals(List.of()));
    return keys;
  }

  private static Object rates(Group group, Function<Allowance, String> rate) {
    String usual = rate.apply(group.getDefaultRates());
    List<String> all = new ArrayList<>(List.of(terse(usual)));
    for (GroupMember member : group.getMembersList()) {
      String own = rate.apply(member.getRates());
      if (!own.equals(usual)) {
        all.add(member.getRouter().getName() + "=" + terse(own));
      }
    }
    return all.size() == 1 ? all.get(0) : all;
  }

  private static String terse(String rate) {
    return rate.replace(" ", "").replace("/s", "").toLowerCase(Locale.ROOT);
  }
}
