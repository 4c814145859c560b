package copse.agent.admin;

import static copse.proto.admin.v1.AdminServiceGrpc.getCreateGroupMethod;
import static copse.proto.admin.v1.AdminServiceGrpc.getDeleteGroupMethod;
import static copse.proto.admin.v1.AdminServiceGrpc.getGetGroupMethod;
import static copse.proto.admin.v1.AdminServiceGrpc.getJoinGroupMethod;
import static copse.proto.admin.v1.AdminServiceGrpc.getLeaveGroupMethod;
import static copse.proto.admin.v1.AdminServiceGrpc.getMeasureGroupMethod;
import static copse.proto.admin.v1.AdminServiceGrpc.getReoptimizeGroupMethod;
import static copse.proto.admin.v1.AdminServiceGrpc.getResizeGroupMethod;
import static copse.proto.admin.v1.AdminServiceGrpc.getUpdateGroupMethod;
import static copse.proto.admin.v1.AdminServiceGrpc.getVerifyGroupMethod;
import static java.util.concurrent.CompletableFuture.completedFuture;

import copse.core.api.Edit;
import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.group.GroupView;
import copse.core.value.Refusal;
import copse.proto.admin.v1.CreateGroupRequest;
import copse.proto.admin.v1.CreateGroupResponse;
import copse.proto.admin.v1.DeleteGroupRequest;
import copse.proto.admin.v1.DeleteGroupResponse;
import copse.proto.admin.v1.GetGroupRequest;
import copse.proto.admin.v1.GetGroupResponse;
import copse.proto.admin.v1.Group;
import copse.proto.admin.v1.JoinGroupRequest;
import copse.proto.admin.v1.JoinGroupResponse;
import copse.proto.admin.v1.LeaveGroupRequest;
import copse.proto.admin.v1.LeaveGroupResponse;
import copse.proto.admin.v1.MeasureGroupRequest;
import copse.proto.admin.v1.MeasureGroupResponse;
import copse.proto.admin.v1.ReoptimizeGroupRequest;
import copse.proto.admin.v1.ReoptimizeGroupResponse;
import copse.proto.admin.v1.ResizeGroupRequest;
import copse.proto.admin.v1.ResizeGroupResponse;
import copse.proto.admin.v1.UpdateGroupRequest;
import copse.proto.admin.v1.UpdateGroupResponse;
import copse.proto.admin.v1.VerifyGroupRequest;
import copse.proto.admin.v1.VerifyGroupResponse;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

/** The calls about one group, as the router that knows the group carries them out. */
final class GroupCalls {
  private final AgentPort agent;
  private final Operations operations;
  private final Executor executor;
  private final Requests requests;
  private final GroupMessages groups;
  private final NodeMessages nodes;

  GroupCalls(AgentPort agent, Operations operations, Executor executor) {
    this.agent = agent;
    this.operations = operations;
    this.executor = executor;
    requests = new Requests(agent);
    groups = new GroupMessages(agent::nameOf);
    nodes = new NodeMessages(agent::nameOf);
  }

  List<Endpoint<?, ?>> endpoints(GroupFinder finder) {
    String self = agent.self().toString();
    return List.of(
        // The node hands a create to a member, which knows whether the group exists.
        finder.anywhere(
            new Endpoint<>(getCreateGroupMethod(), this::create),
            CreateGroupRequest::getName,
            call -> call.getVia().isEmpty() ? self : call.getVia()),
        finder.anywhere(
            new Endpoint<>(getGetGroupMethod(), (caller, call) -> get(call)),
            GetGroupRequest::getName,
            GetGroupRequest::getVia,
            (answer, unanswered) -> answer.toBuilder().addAllUnanswered(unanswered).build()),
        // An apply without a file's name cannot tell its groups from their namesakes far away.
        finder.anywhere(
            new Endpoint<>(getUpdateGroupMethod(), this::update),
            call -> call.getGroup().getName(),
            call -> isOfNamelessFile(call.getGroup()) ? self : call.getGroup().getVia()),
        finder.anywhere(
            new Endpoint<>(getDeleteGroupMethod(), this::delete),
            DeleteGroupRequest::getName,
            DeleteGroupRequest::getVia),
        finder.anywhere(
            new Endpoint<>(getJoinGroupMethod(), this::join),
            JoinGroupRequest::getName,
            JoinGroupRequest::getVia),
        finder.anywhere(
            new Endpoint<>(getLeaveGroupMethod(), this::leave),
            LeaveGroupRequest::getName,
            LeaveGroupRequest::getVia),
        finder.anywhere(
            new Endpoint<>(getResizeGroupMethod(), this::resize),
            ResizeGroupRequest::getName,
            ResizeGroupRequest::getVia),
        finder.anywhere(
            new Endpoint<>(getReoptimizeGroupMethod(), this::reoptimize),
            ReoptimizeGroupRequest::getName,
            ReoptimizeGroupRequest::getVia),
        finder.anywhere(
            new Endpoint<>(getVerifyGroupMethod(), this::verify),
            VerifyGroupRequest::getName,
            VerifyGroupRequest::getVia),
        finder.anywhere(
            new Endpoint<>(getMeasureGroupMethod(), this::measure),
            MeasureGroupRequest::getName,
            MeasureGroupRequest::getVia));
  }

  private static boolean isOfNamelessFile(CreateGroupRequest group) {
    return group.getApplied() && group.getFile().isEmpty() && group.getVia().isEmpty();
  }

  private CompletableFuture<CreateGroupResponse> create(Caller caller, CreateGroupRequest call) {
    return operations
        .submit(caller, requests.create(caller, call), Reply.Done.class)
        .thenApplyAsync(
            done -> CreateGroupResponse.newBuilder().setGroup(group(done.group(), true)).build(),
            executor);
  }

  private CompletableFuture<GetGroupResponse> get(GetGroupRequest call) {
    return agent
        .group(call.getName())
        .thenApply(
            found ->
                found.orElseThrow(
                    () -> Denial.of(groups.refusal(new Refusal.NotFound(call.getName())))))
        .thenApplyAsync(
            view ->
                GetGroupResponse.newBuilder().setGroup(group(view, !call.getOmitDelays())).build(),
            executor);
  }

  private CompletableFuture<UpdateGroupResponse> update(Caller caller, UpdateGroupRequest call) {
    return new GroupUpdates(agent, operations)
        .update(caller, call)
        .thenApplyAsync(
            updated ->
                UpdateGroupResponse.newBuilder()
                    .setGroup(group(updated.group(), !call.getCompareOnly()))
                    .addAllDifferences(updated.differences())
                    .build(),
            executor);
  }

  private CompletableFuture<DeleteGroupResponse> delete(Caller caller, DeleteGroupRequest call) {
    return operations
        .submit(
            caller,
            new Request.Delete(call.getName(), call.getScenario(), caller.name()),
            Reply.Deleted.class)
        .thenApply(
            deleted ->
                DeleteGroupResponse.newBuilder()
                    .addAllUnconfirmed(nodes.routers(deleted.unconfirmed()))
                    .build());
  }

  private CompletableFuture<JoinGroupResponse> join(Caller caller, JoinGroupRequest call) {
    return change(caller, call.getName(), requests.join(call), call.getDryRun())
        .thenApply(group -> JoinGroupResponse.newBuilder().setGroup(group).build());
  }

  private CompletableFuture<LeaveGroupResponse> leave(Caller caller, LeaveGroupRequest call) {
    return change(caller, call.getName(), requests.leave(call), call.getDryRun())
        .thenApply(group -> LeaveGroupResponse.newBuilder().setGroup(group).build());
  }

  private CompletableFuture<ResizeGroupResponse> resize(Caller caller, ResizeGroupRequest call) {
    return change(caller, call.getName(), requests.resize(call), call.getDryRun())
        .thenApply(group -> ResizeGroupResponse.newBuilder().setGroup(group).build());
  }

  private CompletableFuture<ReoptimizeGroupResponse> reoptimize(
      Caller caller, ReoptimizeGroupRequest call) {
    return change(caller, call.getName(), completedFuture(new Edit.Reoptimize()), call.getDryRun())
        .thenApply(group -> ReoptimizeGroupResponse.newBuilder().setGroup(group).build());
  }

  private CompletableFuture<Group> change(
      Caller caller, String name, CompletableFuture<Edit> ready, boolean dryRun) {
    return operations
        .submit(
            caller,
            ready.thenApply(
                edit -> new Request.Change(name, edit, dryRun, 0, caller.authorOf(name))),
            Reply.Done.class)
        .thenApplyAsync(done -> group(done.group(), true), executor);
  }

  private CompletableFuture<VerifyGroupResponse> verify(Caller caller, VerifyGroupRequest call) {
    Request request =
        call.getQuick() ? new Request.Diagnose(call.getName()) : new Request.Verify(call.getName());
    return operations
        .submit(caller, request, Reply.Verified.class)
        .thenApplyAsync(nodes::verified, executor);
  }

  private CompletableFuture<MeasureGroupResponse> measure(Caller caller, MeasureGroupRequest call) {
    return operations
        .submit(caller, new Request.Measure(call.getName()), Reply.Measured.class)
        .thenCompose(
            measured ->
                agent
                    .group(call.getName())
                    .thenApplyAsync(group -> usage(measured, group), executor));
  }

  private MeasureGroupResponse usage(Reply.Measured measured, Optional<GroupView> group) {
    MeasureGroupResponse.Builder response = nodes.usage(measured).toBuilder();
    group
        .flatMap(GroupView::plan)
        .ifPresent(plan -> response.addAllDelays(groups.measuredDelays(plan, measured)));
    return response.build();
  }

  private Group group(GroupView view, boolean withDelays) {
    Group group = withDelays ? groups.group(view) : groups.withoutDelays(view);
    return group.toBuilder().setVia(nodes.router(agent.self())).build();
  }
}
