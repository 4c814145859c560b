package copse.bench.lab;

import copse.bench.simulated.Sampling;
import copse.core.value.Address;
import copse.core.value.Bandwidth;
import copse.lab.layout.LabRouter;
import copse.proto.admin.v1.CreateGroupRequest;
import copse.proto.admin.v1.DeleteGroupRequest;
import copse.proto.admin.v1.Group;
import copse.proto.admin.v1.MemberSpec;
import copse.proto.admin.v1.VerifyGroupRequest;
import copse.proto.admin.v1.VerifyGroupResponse;
import java.io.IOException;
import java.util.List;
import java.util.Random;

/**
 * A group that a benchmark asks for, at its first member. Its number gives it a name, and a site
 * behind each member that no other number has, so any groups can stand side by side.
 */
record Party(int number, List<LabRouter> members) {
  /** Holds all sites. */
  static final String SITES = "64.0.0.0/4";

  static final Bandwidth BANDWIDTH = Bandwidth.parse("50mbit");

  private static final int MOST_ROUTERS = 256;
  private static final int MOST_NUMBERS = 65_536;

  Party {
    if (number >= MOST_NUMBERS || members.stream().anyMatch(it -> it.index() >= MOST_ROUTERS)) {
      throw new IllegalArgumentException(
          "there are sites for " + MOST_NUMBERS + " groups on " + MOST_ROUTERS + " routers");
    }
  }

  static Party random(int number, List<LabRouter> routers, int size, Random random) {
    return new Party(number, Sampling.group(routers, size, random));
  }

  String name() {
    return "g" + number;
  }

  LabRouter first() {
    return members.get(0);
  }

  /** The first of the 16 addresses of this group's site behind a router. */
  Address site(LabRouter router) {
    return Address.v4(64 << 24 | router.index() << 20 | number << 4);
  }

  /** Holds every group's site behind a router. */
  static String sitesOf(LabRouter router) {
    return Address.v4(64 << 24 | router.index() << 20) + "/12";
  }

  MemberSpec member(LabRouter router) {
    return MemberSpec.newBuilder()
        .setRouter(router.name())
        .addPrefixes(site(router) + "/28")
        .build();
  }

  CreateGroupRequest.Builder request() {
    return CreateGroupRequest.newBuilder()
        .setName(name())
        .addAllMembers(members.stream().map(this::member).toList())
        .setBandwidthBps(BANDWIDTH.bitsPerSecond());
  }

  Group create(Rig rig) {
    return rig.at(first()).createGroup(request().build()).getGroup();
  }

  void delete(Rig rig) {

    rig.at(first()).deleteGroup(DeleteGroupRequest.newBuilder().setName(name()).build());
  }

  /** Fails unless the kernel of every router on the structure holds what the group needs. */
  void verify(Rig rig) throws IOException {
    VerifyGroupRequest request = VerifyGroupRequest.newBuilder().setName(name()).build();
    for (VerifyGroupResponse.Check check : rig.at(first()).verifyGroup(request).getChecksList()) {
      if (check.getProblemsCount() > 0) {
        throw new IOException(
            name() + " at " + check.getRouter().getName() + ": " + check.getProblemsList());
      }
    }
  }
}
