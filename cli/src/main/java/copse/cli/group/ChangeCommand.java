package copse.cli.group;

import copse.cli.client.AgentClient;
import copse.cli.client.AgentCommand;
import copse.core.value.Bandwidth;
import copse.proto.admin.v1.AdminServiceGrpc.AdminServiceBlockingStub;
import copse.proto.admin.v1.Group;
import copse.proto.admin.v1.JoinGroupRequest;
import copse.proto.admin.v1.LeaveGroupRequest;
import copse.proto.admin.v1.ReoptimizeGroupRequest;
import copse.proto.admin.v1.ResizeGroupRequest;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** A command that builds a structure, and shows the group with it. */
@SuppressWarnings("NullAway.Init")
public abstract class ChangeCommand extends AgentCommand {
  @Parameters(paramLabel = "NAME", description = "The group's name.")
  String name;

  @Option(names = "--dry-run", order = 70, description = "Show the structure, and reserve nothing.")
  boolean dryRun;

  abstract Group change(AdminServiceBlockingStub agent);

  @Override
  protected final void run(AgentClient client) {
    Group group = client.call(this::change);
    out().print(json ? GroupJson.of(group) + "\n" : GroupReport.of(group));
  }

  /** {@code copse group join}. */
  @Command(name = "join", description = "Add members, or give present ones other prefixes.")
  public static final class Join extends ChangeCommand {
    @Option(
        names = "--members",
        required = true,
        split = ",",
        paramLabel = "MEMBER",
        description = MemberList.HELP)
    List<String> members;

    @Override
    Group change(AdminServiceBlockingStub agent) {
      JoinGroupRequest.Builder request =
          JoinGroupRequest.newBuilder().setName(name).setDryRun(dryRun);
      return agent.joinGroup(request.addAllMembers(MemberList.parse(members)).build()).getGroup();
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
          LeaveGroupRequest.newBuilder().setName(name).setDryRun(dryRun);
      members.forEach(member -> request.addRouters(member.strip()));
      return agent.leaveGroup(request.build()).getGroup();
    }
  }

  /** {@code copse group resize}. */
  @Command(name = "resize", description = "Change the bandwidth.")
  public static final class Resize extends ChangeCommand {
    @Option(
        names = "--bandwidth",
        required = true,
        paramLabel = "RATE",
        description = "The new bandwidth, such as 10mbit or 2G.")
    Bandwidth bandwidth;

    @Override
    Group change(AdminServiceBlockingStub agent) {
      ResizeGroupRequest.Builder request =
          ResizeGroupRequest.newBuilder().setName(name).setDryRun(dryRun);
      return agent
          .resizeGroup(request.setBandwidthBps(bandwidth.bitsPerSecond()).build())
          .getGroup();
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
              ReoptimizeGroupRequest.newBuilder().setName(name).setDryRun(dryRun).build())
          .getGroup();
    }
  }
}
