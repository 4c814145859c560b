package copse.cli.group;

import copse.proto.admin.v1.AdminServiceGrpc.AdminServiceBlockingStub;
import copse.proto.admin.v1.CreateGroupRequest;
import copse.proto.admin.v1.Group;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code copse group create}. */
@Command(
    name = "create",
    description =
        "Reserve bandwidth among some routers. Returns when traffic can flow, or the booking stands.",
    footer =
        "%nExample: copse group create call --members oslo=192.0.2.0/24,rome=198.51.100.0/24 \\%n    --send 4mbit --multicast 239.1.1.0/24")
@SuppressWarnings("NullAway.Init")
public final class CreateCommand extends ChangeCommand {
  @Mixin MemberOptions members;
  @Mixin SettingOptions settings;

  @Override
  Group change(AdminServiceBlockingStub agent) {
    CreateGroupRequest request =
        members.addTo(settings.request(name)).setVia(via).setDryRun(dryRun).build();
    return agent.createGroup(request).getGroup();
  }
}
