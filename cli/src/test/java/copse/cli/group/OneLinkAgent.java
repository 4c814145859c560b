package copse.cli.group;

import copse.agent.wire.ProtocolWords;
import copse.core.value.MatchList;
import copse.core.value.Selector;
import copse.proto.admin.v1.AdminServiceGrpc;
import copse.proto.admin.v1.CreateGroupRequest;
import copse.proto.admin.v1.CreateGroupResponse;
import copse.proto.admin.v1.DeleteGroupRequest;
import copse.proto.admin.v1.DeleteGroupResponse;
import copse.proto.admin.v1.GetGroupRequest;
import copse.proto.admin.v1.GetGroupResponse;
import copse.proto.admin.v1.GetNodeRequest;
import copse.proto.admin.v1.GetNodeResponse;
import copse.proto.admin.v1.Group;
import copse.proto.admin.v1.ListGroupsRequest;
import copse.proto.admin.v1.ListGroupsResponse;
import copse.proto.admin.v1.Node;
import copse.proto.admin.v1.Router;
import copse.proto.admin.v1.UpdateGroupRequest;
import copse.proto.admin.v1.UpdateGroupResponse;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.stub.StreamObserver;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The API of a network with one link of 100 Mbit/s, whose groups may not claim the same packets.
 */
final class OneLinkAgent extends AdminServiceGrpc.AdminServiceImplBase {
  private static final Router OSLO =
      Router.newBuilder().setName("oslo").setAddress("10.0.0.1").build();

  /** The changes that were made for real, each as the group's name and what it then carried. */
  final List<String> changes = new CopyOnWriteArrayList<>();

  final List<Router> silent = new CopyOnWriteArrayList<>();

  /** Real changes of which this holds fail with {@link #failure}. */
  volatile Predicate<String> failing = change -> false;

  volatile RuntimeException failure = Status.UNAVAILABLE.asRuntimeException();

  private final Map<Long, Map<String, CreateGroupRequest>> scenarios =
      new HashMap<>(Map.of(0L, new TreeMap<>()));

  static RuntimeException refusal(String reason, String message) {
    Metadata trailers = new Metadata();
    trailers.put(Metadata.Key.of("copse-reason", Metadata.ASCII_STRING_MARSHALLER), reason);
    return Status.FAILED_PRECONDITION.withDescription(message).asRuntimeException(trailers);
  }

  private Map<String, CreateGroupRequest> groups(long scenario) {
    Map<String, CreateGroupRequest> real = Objects.requireNonNull(scenarios.get(0L));
    return scenarios.computeIfAbsent(scenario, fresh -> new TreeMap<>(real));
  }

  private CreateGroupRequest find(String name) {
    return Optional.ofNullable(groups(0).get(name)).orElseThrow(() -> refusal("not_found", name));
  }

  private static Selector traffic(CreateGroupRequest group) {
    return SettingOptions.selector(
        MatchList.parse(group.getMatchesList()), group.getMulticastList(), List.of());
  }

  private static String carried(CreateGroupRequest group) {
    return Stream.concat(group.getMatchesList().stream(), group.getMulticastList().stream())
        .collect(Collectors.joining(",", "", " " + group.getBandwidthBps() / 1_000_000));
  }

  private static Group view(CreateGroupRequest group) {
    Group.Builder view =
        Group.newBuilder()
            .setName(group.getName())
            .setFile(group.getFile())
            .setBandwidthBps(group.getBandwidthBps())
            .addAllMatches(group.getMatchesList())
            .addAllMulticast(group.getMulticastList());
    group
        .getMembersList()
        .forEach(
            member ->
                view.addMembersBuilder()
                    .getRouterBuilder()
                    .setName(member.getRouter())
                    .setAddress(member.getRouter()));
    return view.build();
  }

  private void admit(CreateGroupRequest group) {
    Map<String, CreateGroupRequest> others = new TreeMap<>(groups(group.getScenario()));
    others.remove(group.getName());
    if (others.values().stream().anyMatch(other -> traffic(other).contendsWith(traffic(group)))) {
      throw refusal("traffic_claimed", "claimed");
    }
    if (group.getBandwidthBps()
            + others.values().stream().mapToLong(CreateGroupRequest::getBandwidthBps).sum()
        > 100_000_000) {
      throw refusal("link_full", "the link is full");
    }
    enter(group.getScenario(), group.getName() + " " + carried(group));
    groups(group.getScenario()).put(group.getName(), group);
  }

  private void enter(long scenario, String change) {
    if (scenario == 0) {
      if (failing.test(change)) {
        throw failure;
      }
      changes.add(change);
    }
  }

  private synchronized <T> void answer(StreamObserver<T> out, Supplier<T> work) {
    try {
      out.onNext(work.get());
      out.onCompleted();
    } catch (RuntimeException refused) {
      out.onError(refused);
    }
  }

  @Override
  public void getNode(GetNodeRequest call, StreamObserver<GetNodeResponse> out) {
    answer(
        out,
        () ->
            GetNodeResponse.newBuilder()
                .setNode(Node.newBuilder().setRouter(OSLO).addAllFeatures(ProtocolWords.OFFERED))
                .build());
  }

  @Override
  public void listGroups(ListGroupsRequest call, StreamObserver<ListGroupsResponse> out) {
    ListGroupsResponse.Builder list = ListGroupsResponse.newBuilder().addAllUnanswered(silent);
    answer(
        out,
        () -> {
          groups(0)
              .forEach(
                  (name, group) ->
                      list.addGroupsBuilder()
                          .setName(name)
                          .setFile(group.getFile())
                          .setApplied(true)
                          .setVia("oslo"));
          return list.build();
        });
  }

  @Override
  public void getGroup(GetGroupRequest call, StreamObserver<GetGroupResponse> out) {
    answer(out, () -> GetGroupResponse.newBuilder().setGroup(view(find(call.getName()))).build());
  }

  @Override
  public void createGroup(CreateGroupRequest call, StreamObserver<CreateGroupResponse> out) {
    answer(
        out,
        () -> {
          admit(call);
          return CreateGroupResponse.getDefaultInstance();
        });
  }

  @Override
  public void deleteGroup(DeleteGroupRequest call, StreamObserver<DeleteGroupResponse> out) {
    answer(
        out,
        () -> {
          enter(call.getScenario(), call.getName() + " gone");
          groups(call.getScenario()).remove(call.getName());
          return DeleteGroupResponse.getDefaultInstance();
        });
  }

  @Override
  public void updateGroup(UpdateGroupRequest call, StreamObserver<UpdateGroupResponse> out) {
    answer(out, () -> update(call, call.getGroup()));
  }

  private UpdateGroupResponse update(UpdateGroupRequest call, CreateGroupRequest wanted) {
    if (wanted.getMembersList().stream().anyMatch(member -> member.getRouter().equals("olso"))) {
      throw refusal("unknown_router", "unknown router 'olso'; did you mean 'oslo'?");
    }
    CreateGroupRequest present = find(wanted.getName());
    UpdateGroupResponse.Builder answer = UpdateGroupResponse.newBuilder().setGroup(view(present));
    if (!carried(present).equals(carried(wanted))) {
      answer
          .addDifferencesBuilder()
          .setSetting("traffic")
          .setBefore(carried(present))
          .setAfter(carried(wanted));
    }
    if (!call.getCompareOnly()) {
      admit(
          call.getSettingsList().contains("file")
              ? wanted
              : wanted.toBuilder().setFile(present.getFile()).build());
    }
    return answer.build();
  }
}
