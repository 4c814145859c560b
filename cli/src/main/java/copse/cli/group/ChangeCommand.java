package copse.cli.group;

import copse.cli.client.AgentClient;
import copse.cli.input.RateList;
import copse.cli.input.RateOptions;
import copse.core.value.Bandwidth;
import copse.core.value.RateTable;
import copse.proto.admin.v1.AdminServiceGrpc.AdminServiceBlockingStub;
import copse.proto.admin.v1.Group;
import copse.proto.admin.v1.JoinGroupRequest;
import copse.proto.admin.v1.LeaveGroupRequest;
import copse.proto.admin.v1.MemberRates;
import copse.proto.admin.v1.ReoptimizeGroupRequest;
import copse.proto.admin.v1.ResizeGroupRequest;
import java.util.List;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** A command that builds a structure, and shows the group with it. */
@SuppressWarnings("NullAway.Init")
public abstract class ChangeCommand extends NamedGroupCommand {
  /** As the API gives a rate that has none. */
  static final long NO_LIMIT = -1;

  @Option(names = "--dry-run", order = 70, description = "Show the structure, and reserve nothing.")
  boolean dryRun;

  abstract Group change(AdminServiceBlockingStub agent);

  @Override
  protected final void run(AgentClient client) {
    Group group = client.call(this::change);
    out().print(json ? GroupJson.of(group) + "\n" : GroupReport.of(group));
  }

  static void requireOneOf(@Nullable Bandwidth bandwidth, RateOptions rates) {
    if (rates.given() == (bandwidth != null)) {
      throw new IllegalArgumentException(
          bandwidth == null
              ? "give --send, a rate for each member, or --bandwidth, one rate for every link"
              : "--bandwidth is one rate for every link, so not with --send or --receive");
    }
  }

  static MemberRates message(RateList rates) {
    ToLongFunction<Bandwidth> bps =
        rate -> rate.equals(RateTable.UNLIMITED) ? NO_LIMIT : rate.bitsPerSecond();
    MemberRates.Builder message = MemberRates.newBuilder();
    rates.usual().ifPresent(rate -> message.setDefaultBps(bps.applyAsLong(rate)));
    rates
        .named()
        .forEach(
            (member, rate) ->
                message.addEntriesBuilder().setRouter(member).setBps(bps.applyAsLong(rate)));
    return message.build();
  }

  /** {@code copse group join}. */
  @Command(
      name = "join",
      description =
          "Add members, or give present ones other prefixes. A default rate is for those that join.")
  public static final class Join extends ChangeCommand {
    @Option(
        names = "--members",
        required = true,
        split = ",",
        paramLabel = "MEMBER",
        description = MemberList.HELP)
    List<String> members;

    @Mixin RateOptions rates;

    @Override
    Group change(AdminServiceBlockingStub agent) {
      JoinGroupRequest.Builder request =
          JoinGroupRequest.newBuilder().setName(name).setVia(via).setDryRun(dryRun);
      request.addAllMembers(MemberList.parse(members));
      rates.send().map(ChangeCommand::message).ifPresent(request::setSend);
      rates.receive().map(ChangeCommand::message).ifPresent(request::setReceive);

      return agent.joinGroup(request.build()).getGroup();
    }
  }

  /** {@code copse group leave}. */
  @Command(name = "leave", description = "Remove members.")
  public static final class Leave extends ChangeCommand {
    @Option(
        names = "--members",
        required = true,
        split = ",",
        paramLabel = "MEMBER",
        description = "Routers by name or loopback address, with commas between.")
    List<String> members;

    @Override
    Group change(AdminServiceBlockingStub agent) {
      LeaveGroupRequest.Builder request =
          LeaveGroupRequest.newBuilder().setName(name).setVia(via).setDryRun(dryRun);
      members.forEach(member -> request.addRouters(member.strip()));
      return agent.leaveGroup(request.build()).getGroup();
    }
  }

  /** {@code copse group resize}. */
  @Command(
      name = "resize",
      description =
          "Change the bandwidth, or the members' rates. Without a default rate, only the members named change.")
  public static final class Resize extends ChangeCommand {
    @Option(
        names = "--bandwidth",
        paramLabel = "RATE",
        description = "The new bandwidth, such as 10mbit or 2G.")
    @Nullable Bandwidth bandwidth;

    @Mixin RateOptions rates;

    @Override
    Group change(AdminServiceBlockingStub agent) {
      ResizeGroupRequest.Builder request =
          ResizeGroupRequest.newBuilder().setName(name).setVia(via).setDryRun(dryRun);
      requireOneOf(bandwidth, rates);
      request.setBandwidthBps(bandwidth == null ? 0 : bandwidth.bitsPerSecond());
      rates.send().map(ChangeCommand::message).ifPresent(request::setSend);
      rates.receive().map(ChangeCommand::message).ifPresent(request::setReceive);

      return agent.resizeGroup(request.build()).getGroup();
    }
  }

  /** {@code copse group reoptimize}. */
  @Command(
      name = "reoptimize",
      description = "Choose the structure again, on the network as it is now.")
  public static final class Reoptimize extends ChangeCommand {
    @Override
    Group change(AdminServiceBlockingStub agent) {
      return agent
          .reoptimizeGroup(
              ReoptimizeGroupRequest.newBuilder()
                  .setName(name)
                  .setVia(via)
                  .setDryRun(dryRun)
                  .build())
          .getGroup();
    }
  }
}
