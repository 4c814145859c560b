package copse.core.upkeep;

import copse.core.group.Condition;
import copse.core.group.Epoch;
import copse.core.group.GroupVersion;
import copse.core.protocol.Call;
import copse.core.protocol.Response;
import copse.core.protocol.Status;
import copse.core.runtime.Calls;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Timeouts;
import copse.core.value.Algorithm;
import copse.core.value.Goal;
import copse.core.value.GroupSpec;
import copse.core.value.Limits;
import copse.core.value.Member;
import copse.core.value.NodeId;
import copse.core.value.Stretch;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * Tells a former member that it has left, when its agent is too old for what the group has since
 * become.
 *
 * <p>It cannot be sent the group's version, so it is asked for its own, and gets that back with the
 * present members, one revision on. Every member is past that revision, since gaining a feature
 * takes them all.
 */
record Dismissal(NodeContext context, Calls calls, GroupVersion current, NodeId router) {
  /** Runs {@code confirmed} once the router no longer counts itself a member. */
  void send(Runnable confirmed) {
    GroupSpec any =
        new GroupSpec(
            members(),
            Limits.LEAST_BANDWIDTH,
            Goal.of(Algorithm.LEAN, Stretch.DEFAULT),
            false,
            Optional.empty());
    tell(
        new Epoch(0, 0, context.self()),
        any,
        answer ->
            answer.status().map(Status::version).ifPresent(theirs -> correct(theirs, confirmed)));
  }

  private void correct(GroupVersion theirs, Runnable confirmed) {
    long revision = theirs.epoch().revision() + 1;
    if (theirs.deleted() || !theirs.spec().includes(router)) {
      confirmed.run();
    } else if (theirs.spec().needs().isEmpty() && revision < current.epoch().revision()) {
      tell(
          new Epoch(revision, revision, context.self()),
          theirs.spec().withMembers(members()),
          answer -> {
            if (answer.confirms()) {
              confirmed.run();
            }
          });
    }
  }

  private List<Member> members() {
    return current.spec().members().stream()
        .map(member -> new Member(member.node(), member.prefixes()))
        .toList();
  }

  private void tell(Epoch epoch, GroupSpec spec, Consumer<Response.Result> then) {
    Status news =
        new Status(
            new GroupVersion(current.id(), epoch, spec, false), Optional.empty(), Condition.INTACT);
    calls.ask(router, new Call.Sync(news), Timeouts.CONFIRMATION, then);
  }
}
