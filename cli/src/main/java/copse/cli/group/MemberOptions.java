package copse.cli.group;

import copse.cli.input.RateOptions;
import copse.core.value.Bandwidth;
import copse.proto.admin.v1.CreateGroupRequest;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options that say who is in a new group, and at what rates. */
@SuppressWarnings("NullAway.Init")
final class MemberOptions {
  @Option(
      names = "--members",
      required = true,
      split = ",",
      paramLabel = "MEMBER",
      order = 1,
      description = MemberList.HELP)
  List<String> members;

  @Mixin RateOptions rates;

  @Option(
      names = "--bandwidth",
      paramLabel = "RATE",
      order = 2,
      description = "Instead of --send: reserved both ways on each link, such as 10mbit or 2G.")
  @Nullable Bandwidth bandwidth;

  CreateGroupRequest.Builder addTo(CreateGroupRequest.Builder request) {
    ChangeCommand.requireOneOf(bandwidth, rates);
    if (rates.given() && rates.send().isEmpty()) {
      throw new IllegalArgumentException("--receive goes with --send");
    }
    if (request.getPolice() && bandwidth != null) {
      throw new IllegalArgumentException(
          "--police drops what exceeds a member's rate, and --bandwidth gives members none;"
              + " use --send in place of --bandwidth, or leave out --police");
    }
    rates.send().map(ChangeCommand::message).ifPresent(request::setSend);
    rates.receive().map(ChangeCommand::message).ifPresent(request::setReceive);
    return request
        .addAllMembers(MemberList.parse(members))
        .setBandwidthBps(bandwidth == null ? 0 : bandwidth.bitsPerSecond());
  }
}
