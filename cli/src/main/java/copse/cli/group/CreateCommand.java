package copse.cli.group;

import copse.core.value.Algorithm;
import copse.core.value.Bandwidth;
import copse.core.value.GroupId;
import copse.core.value.Stretch;
import copse.proto.admin.v1.AdminServiceGrpc.AdminServiceBlockingStub;
import copse.proto.admin.v1.CreateGroupRequest;
import copse.proto.admin.v1.Group;
import copse.proto.admin.v1.SearchAlgorithm;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code copse group create}. */
@Command(
    name = "create",
    description = "Reserve bandwidth among some routers. Returns when traffic can flow.",
    footer = "%nExample: copse group create video --members oslo,paris,rome --bandwidth 10mbit")
@SuppressWarnings("NullAway.Init")
public final class CreateCommand extends ChangeCommand {
  @Option(
      names = "--members",
      required = true,
      split = ",",
      paramLabel = "MEMBER",
      order = 1,
      description = MemberList.HELP)
  List<String> members;

  @Option(
      names = "--bandwidth",
      required = true,
      paramLabel = "RATE",
      order = 2,
      description = "Reserved both ways on each link, such as 10mbit or 2G.")
  Bandwidth bandwidth;

  @Option(
      names = "--alpha",
      paramLabel = "FACTOR",
      order = 3,
      description =
          "How many times its network distance a member may be from the median. Default: 1.5.")
  Stretch alpha = Stretch.DEFAULT;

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

  @Option(names = "--exclusive", order = 7, description = "Share no link with another group.")
  boolean exclusive;

  @Option(
      names = "--for",
      paramLabel = "TIME",
      order = 8,
      description = "End the group after this long, such as 30m, 2h or 7d.")
  @Nullable Duration lifetime;

  @Override
  Group change(AdminServiceBlockingStub agent) {
    CreateGroupRequest.Builder request =
        CreateGroupRequest.newBuilder()
            .setName(GroupId.checkName(name))
            .addAllMembers(MemberList.parse(members))
            .setBandwidthBps(bandwidth.bitsPerSecond())
            .setAlpha(alpha.factor())
            .setAlgorithm(
                switch (algorithm) {
                  case LEAN -> SearchAlgorithm.SEARCH_ALGORITHM_LEAN;
                  case PAPER -> SearchAlgorithm.SEARCH_ALGORITHM_PAPER;
                })
            .setAllowDetour(allowDetour)
            .setExclusive(exclusive)
            .setDryRun(dryRun);
    if (pairStretch != null) {
      request.setPairStretch(pairStretch.factor());
    }
    if (lifetime != null) {
      request.setLifetime(
          com.google.protobuf.Duration.newBuilder()
              .setSeconds(lifetime.toSeconds())
              .setNanos(lifetime.toNanosPart()));
    }
    return agent.createGroup(request.build()).getGroup();
  }
}
