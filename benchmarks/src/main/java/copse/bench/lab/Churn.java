package copse.bench.lab;

import copse.lab.layout.LabRouter;
import copse.proto.admin.v1.AdminServiceGrpc.AdminServiceBlockingStub;
import copse.proto.admin.v1.JoinGroupRequest;
import copse.proto.admin.v1.LeaveGroupRequest;
import copse.proto.admin.v1.ReoptimizeGroupRequest;
import copse.proto.admin.v1.ResizeGroupRequest;
import io.grpc.StatusRuntimeException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Predicate;

/** One operator, who creates, changes and deletes groups of their own at random. */
final class Churn {
  private static final int MOST_STANDING = 25;
  private static final int MOST_FOUNDERS = 8;
  private static final int NUMBERS = 8192;

  private final Rig rig;
  private final int firstNumber;
  private final Random random;
  private final List<Party> standing = new ArrayList<>();
  private final Map<LabRouter, Integer> ended = new HashMap<>();
  private final List<String> refusals = new ArrayList<>();
  private int created;
  private int calls;

  Churn(Rig rig, int operator, long seed) {
    this.rig = rig;
    firstNumber = operator * NUMBERS;
    random = new Random(seed * 31 + operator);
  }

  int calls() {
    return calls;
  }

  /** All calls are feasible, so each of these is a fault. */
  List<String> refusals() {
    return refusals;
  }

  /** How many of the deleted groups the least used router was a member of. */
  int fewestEnded() {
    return rig.routers().stream().mapToInt(it -> ended.getOrDefault(it, 0)).min().orElseThrow();
  }

  /** Makes calls until told to stop, and then deletes what is left. */
  void run(Predicate<Churn> done) {
    while (!done.test(this)) {
      int chosen = random.nextInt(MOST_STANDING);
      if (chosen >= standing.size()) {
        call(this::create);
      } else if (random.nextBoolean()) {
        call(() -> standing.set(chosen, change(standing.get(chosen))));
      } else {
        call(() -> delete(standing.remove(chosen)));
      }
    }
    standing.forEach(party -> call(() -> delete(party)));
    standing.clear();
  }

  private void call(Runnable call) {
    calls++;
    try {
      call.run();
    } catch (StatusRuntimeException refused) {
      refusals.add(String.valueOf(refused.getMessage()));
    }
  }

  private void create() {
    int size = 2 + random.nextInt(Math.min(MOST_FOUNDERS, rig.routers().size()) - 1);
    Party party = Party.random(firstNumber + created++ % NUMBERS, rig.routers(), size, random);
    party.create(rig);
    standing.add(party);
  }

  private void delete(Party party) {
    party.delete(rig);
    party.members().forEach(member -> ended.merge(member, 1, Integer::sum));
  }

  private Party change(Party party) {
    List<LabRouter> members = new ArrayList<>(party.members());
    AdminServiceBlockingStub agent = rig.at(members.get(random.nextInt(members.size())));
    LabRouter router = rig.routers().get(random.nextInt(rig.routers().size()));
    String name = party.name();
    int kind = random.nextInt(4);
    if (kind == 0) {
      agent.reoptimizeGroup(ReoptimizeGroupRequest.newBuilder().setName(name).build());
    } else if (kind > 1 && !members.contains(router)) {
      agent.joinGroup(
          JoinGroupRequest.newBuilder().setName(name).addMembers(party.member(router)).build());
      members.add(router);
    } else if (kind > 1 && members.size() > 2) {
      agent.leaveGroup(
          LeaveGroupRequest.newBuilder().setName(name).addRouters(router.name()).build());
      members.remove(router);
    } else {
      long bps = Party.BANDWIDTH.bitsPerSecond() * (1 + random.nextInt(10));
      agent.resizeGroup(ResizeGroupRequest.newBuilder().setName(name).setBandwidthBps(bps).build());
    }
    return new Party(party.number(), members);
  }
}
