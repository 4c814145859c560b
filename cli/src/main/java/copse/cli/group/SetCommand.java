package copse.cli.group;

import copse.proto.admin.v1.AdminServiceGrpc.AdminServiceBlockingStub;
import copse.proto.admin.v1.GetGroupRequest;
import copse.proto.admin.v1.Group;
import copse.proto.admin.v1.UpdateGroupRequest;
import copse.proto.admin.v1.UpdateGroupResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code copse group set}. */
@Command(
    name = "set",
    description =
        "Change the settings named, on a live group and without loss. --for counts from now, or from a booking's start. For members and rates, see join, leave and resize.",
    footer = "%nExample: copse group set call --protect --priority 2 --unset match")
@SuppressWarnings("NullAway.Init")
public final class SetCommand extends ChangeCommand {
  /** The API's word for the setting that each option sets. */
  static final Map<String, String> SETTINGS =
      new TreeMap<>(
          Map.ofEntries(
              Map.entry("match", "matches"),
              Map.entry("multicast", "multicast"),
              Map.entry("twin", "twin"),
              Map.entry("deliver", "deliver"),
              Map.entry("max-delay", "max_delay"),
              Map.entry("avoid", "avoid"),
              Map.entry("algorithm", "algorithm"),
              Map.entry("alpha", "alpha"),
              Map.entry("pair-stretch", "pair_stretch"),
              Map.entry("allow-detour", "allow_detour"),
              Map.entry("protect", "protection"),
              Map.entry("protect-routers", "protection"),
              Map.entry("police", "police"),
              Map.entry("exclusive", "exclusive"),
              Map.entry("for", "lifetime"),
              Map.entry("from", "schedule"),
              Map.entry("until", "schedule"),
              Map.entry("every", "schedule"),
              Map.entry("priority", "priority")));

  @Spec CommandSpec command;
  @Mixin SettingOptions settings;

  @Option(
      names = "--unset",
      split = ",",
      paramLabel = "OPTION",
      order = 9,
      description = "Give these their defaults again, as in --unset protect,for.")
  List<String> unset = new ArrayList<>();

  @Override
  Group change(AdminServiceBlockingStub agent) {
    Set<String> named = named();
    if (named.contains("schedule") || settings.times.length != null) {
      Group group =
          agent
              .getGroup(
                  GetGroupRequest.newBuilder()
                      .setName(name)
                      .setVia(via)
                      .setOmitDelays(true)
                      .build())
              .getGroup();
      settings.times.keep(group, unset.stream().map(String::strip).collect(Collectors.toSet()));
      // A group has a schedule or a lifetime, so to set one clears the other.
      if (group.hasSchedule() || settings.times.from != null || settings.times.until != null) {
        named.addAll(List.of("schedule", "lifetime"));
      }
    }
    UpdateGroupRequest request =
        UpdateGroupRequest.newBuilder()
            .setGroup(settings.request(name).setVia(via).setDryRun(dryRun))
            .addAllSettings(named)
            .setLifetimeFromNow(true)
            .build();

    UpdateGroupResponse updated = agent.updateGroup(request);
    if (updated.getDifferencesCount() == 0) {
      note("The group has those settings already.");
    }
    return updated.getGroup();
  }

  private Set<String> named() {
    Set<String> named = new TreeSet<>();
    SETTINGS.forEach(
        (option, setting) -> {
          if (isGiven(option)) {
            named.add(setting);
          }
        });
    Set<String> given = Set.copyOf(named);
    for (String option : unset) {
      String setting = SETTINGS.get(option.strip());
      if (setting == null) {
        throw new IllegalArgumentException(
            "--unset takes " + String.join(", ", SETTINGS.keySet()) + ", not '" + option + "'");
      }
      // The parts of a schedule are set and unset one by one.
      if (setting.equals("schedule") ? isGiven(option.strip()) : given.contains(setting)) {
        throw new IllegalArgumentException("'" + option + "' is both set and unset");
      }
      named.add(setting);
    }
    if (named.isEmpty()) {
      throw new IllegalArgumentException("name a setting to change, such as --alpha 2");
    }
    return named;
  }

  private boolean isGiven(String option) {
    return command.commandLine().getParseResult().hasMatchedOption("--" + option);
  }
}
