package copse.bench.lab;

import copse.lab.layout.LabRouter;
import copse.proto.admin.v1.AdminServiceGrpc;
import copse.proto.admin.v1.GroupState;
import copse.proto.admin.v1.GroupSummary;
import copse.proto.admin.v1.WatchGroupsRequest;
import copse.proto.admin.v1.WatchGroupsResponse;
import io.grpc.Context;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;

/** Watches groups, each at its first member, until all are up on another structure. */
final class Recovery implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  private final Context.CancellableContext calls = Context.current().withCancellation();
  private final Map<String, String> oldEpochs = new ConcurrentHashMap<>();
  private final CountDownLatch unsynced;
  private final CountDownLatch unrepaired;

  /** Returns once the agents have said how the groups stand. */
  Recovery(Rig rig, List<Party> parties) throws IOException, InterruptedException {
    Map<LabRouter, Set<String>> names =
        parties.stream()
            .collect(
                Collectors.groupingBy(
                    Party::first, Collectors.mapping(Party::name, Collectors.toSet())));
    unsynced = new CountDownLatch(names.size());
    unrepaired = new CountDownLatch(parties.size());
    calls.run(
        () ->
            names.forEach(
                (router, own) ->
                    AdminServiceGrpc.newStub(rig.at(router).getChannel())
                        .watchGroups(WatchGroupsRequest.getDefaultInstance(), new Listener(own))));
    await(unsynced, "agents did not answer");
  }

  void await() throws IOException, InterruptedException {
    await(unrepaired, "groups were not repaired");
  }

  private static void await(CountDownLatch left, String otherwise)
      throws IOException, InterruptedException {
    if (!left.await(PATIENCE.toSeconds(), TimeUnit.SECONDS)) {
      throw new IOException(left.getCount() + " " + otherwise);
    }
  }

  @Override
  public void close() {
    calls.close();
  }

  private final class Listener implements StreamObserver<WatchGroupsResponse> {
    private final Set<String> names;

    Listener(Set<String> names) {
      this.names = names;
    }

    @Override
    public void onNext(WatchGroupsResponse news) {
      GroupSummary group = news.getGroup();
      if (news.getKind() == WatchGroupsResponse.Kind.KIND_SYNCED) {
        unsynced.countDown();
      } else if (names.contains(group.getName())) {
        String old = oldEpochs.computeIfAbsent(group.getName(), name -> group.getEpoch());
        if (group.getState() == GroupState.GROUP_STATE_UP && !group.getEpoch().equals(old)) {
          names.remove(group.getName());
          unrepaired.countDown();
        }
      }
    }

    /** A stream that ends early shows as groups that were not repaired. */
    @Override
    public void onError(Throwable failure) {}

    @Override
    public void onCompleted() {}
  }
}
