package copse.cli.group;

import copse.cli.input.ProtectionOptions;
import copse.core.value.Algorithm;
import copse.core.value.Delay;
import copse.core.value.Deliver;
import copse.core.value.GroupId;
import copse.core.value.Match;
import copse.core.value.MatchList;
import copse.core.value.Prefix;
import copse.core.value.Priority;
import copse.core.value.Protection;
import copse.core.value.Selector;
import copse.core.value.Stretch;
import copse.proto.admin.v1.CreateGroupRequest;
import copse.proto.admin.v1.SearchAlgorithm;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options of a group other than its members and their rates. */
@SuppressWarnings("NullAway.Init")
final class SettingOptions {
  @Option(
      names = "--police",
      order = 2,
      description =
          "Drop what exceeds a member's --send rate, which otherwise goes as best effort.")
  boolean police;

  @Option(
      names = "--multicast",
      split = ",",
      paramLabel = "RANGE",
      order = 2,
      description =
          "Copy what a member sends to these addresses, such as 239.1.1.0/24, to the other members.")
  List<String> multicast = new ArrayList<>();

  @Option(
      names = "--twin",
      split = ",",
      paramLabel = "RANGE",
      order = 2,
      description =
          "Carry a second copy of the one sender's stream, sent to these addresses, on a tree disjoint from that of --multicast.")
  List<String> twin = new ArrayList<>();

  @Option(
      names = "--deliver",
      paramLabel = "listeners|always",
      order = 2,
      description =
          "Deliver multicast only to sites where a host has joined it (the default), or to all.")
  Deliver deliver = Deliver.LISTENERS;

  @Option(
      names = "--match",
      paramLabel = "MATCH[,MATCH...]",
      order = 2,
      description =
          "Carry only packets of one of these kinds: udp, udp:5004-5010, tcp:80,443, dscp:ef, proto:89. A port may be at either end. With multicast among them, carry no unicast; with none, nothing.")
  List<String> matches = new ArrayList<>();

  @Option(
      names = "--max-delay",
      paramLabel = "DELAY",
      order = 3,
      description =
          "The most that a packet may take from any sender to any receiver, one way, such as 20ms.")
  @Nullable Delay maxDelay;

  @Option(
      names = "--avoid",
      split = ",",
      paramLabel = "TAG|ROUTER",
      order = 3,
      description = "Keep off the links with these tags, and off these routers, in repairs too.")
  List<String> avoid = new ArrayList<>();

  @Option(
      names = "--alpha",
      paramLabel = "FACTOR",
      order = 3,
      description =
          "How many times its network distance a member may be from the median. Default: 1.5, which a repair or a drain may exceed; none with --max-delay or --twin.")
  @Nullable Stretch alpha;

  @Option(
      names = "--pair-stretch",
      paramLabel = "FACTOR",
      order = 4,
      description = "Bound the stretch between every pair of members too.")
  @Nullable Stretch pairStretch;

  @Option(
      names = "--algorithm",
      paramLabel = "NAME",
      order = 5,
      description = "lean (the default) or paper.")
  Algorithm algorithm = Algorithm.LEAN;

  @Option(
      names = "--allow-detour",
      order = 6,
      description = "Go round a full or drained link even if that breaks the stretch.")
  boolean allowDetour;

  @Mixin ProtectionOptions standby;

  @Option(
      names = "--priority",
      paramLabel = "0..7",
      order = 7,
      description = "Where there is no room, displace groups with a greater number. Default: 4.")
  int level = Priority.DEFAULT.level();

  @Option(names = "--exclusive", order = 7, description = "Share no link with another group.")
  boolean exclusive;

  @Mixin TimeOptions times = new TimeOptions();

  CreateGroupRequest.Builder request(String name) {
    CreateGroupRequest.Builder request =
        requestFor(new Selector(MatchList.parse(matches), ranges(multicast)))
            .setName(GroupId.checkName(name))
            .addAllTwinMulticast(ranges(twin).stream().map(Prefix::toString).toList())
            .addAllAvoid(avoid.stream().map(String::strip).toList())
            .setAlgorithm(
                switch (algorithm) {
                  case LEAN -> SearchAlgorithm.SEARCH_ALGORITHM_LEAN;
                  case PAPER -> SearchAlgorithm.SEARCH_ALGORITHM_PAPER;
                })
            .setDeliver(
                switch (deliver) {
                  case LISTENERS -> copse.proto.admin.v1.Deliver.DELIVER_UNSPECIFIED;
                  case ALWAYS -> copse.proto.admin.v1.Deliver.DELIVER_ALWAYS;
                })
            .setAllowDetour(allowDetour)
            .setPolice(police)
            .setExclusive(exclusive)
            .setProtect(standby.protection() != Protection.NONE)
            .setProtectRouters(standby.protection() == Protection.ROUTERS);
    if (!new Priority(level).equals(Priority.DEFAULT)) {
      request.setPriority(level);
    }
    if (maxDelay != null) {
      request.setMaxDelayMs(maxDelay.millis());
    }
    if (alpha != null) {
      request.setAlpha(alpha.factor());
    }
    if (pairStretch != null) {
      request.setPairStretch(pairStretch.factor());
    }
    times.addTo(request);
    return request;
  }

  static CreateGroupRequest.Builder requestFor(Selector selector) {
    return CreateGroupRequest.newBuilder()
        .addAllMatches(selector.matches().stream().map(MatchList::spell).toList())
        .addAllMulticast(selector.primary().stream().map(Prefix::toString).toList())
        .addAllTwinMulticast(selector.twin().stream().map(Prefix::toString).toList());
  }

  static Selector selector(List<Match> matches, List<String> multicast, List<String> twin) {
    return new Selector(matches, ranges(multicast)).withTwin(ranges(twin));
  }

  private static List<Prefix> ranges(List<String> given) {
    return given.stream().map(String::strip).map(Prefix::parse).toList();
  }
}
