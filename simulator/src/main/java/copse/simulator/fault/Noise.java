package copse.simulator.fault;

import copse.core.api.Effect;
import copse.core.group.GroupView;
import copse.core.network.Envelope;
import copse.core.network.Message;
import copse.core.protocol.Call;
import copse.core.protocol.Refresh;
import copse.core.protocol.Response;
import java.util.List;

/** Counts what the agents do, to judge whether the network has fallen quiet. */
final class Noise {
  private final Cluster cluster;
  private int messages;
  private int attempts;

  Noise(Cluster cluster) {
    this.cluster = cluster;
    cluster.onEachEffect(
        (machine, effect) -> {
          messages += isNews(effect) ? 1 : 0;
          attempts += isAttempt(effect) ? 1 : 0;
        });
  }

  private static boolean isNews(Effect effect) {
    return effect instanceof Effect.Send send
        && !(send.message() instanceof Refresh)
        && !isRelayed(send.message())
        && !isOfTime(send.message());
  }

  private static boolean isRelayed(Message message) {
    return message instanceof Envelope envelope && envelope.hops() > 1;
  }

  /** Routers with bookings go on comparing their clocks. */
  private static boolean isOfTime(Message message) {
    return message instanceof Envelope envelope
        && ((envelope.payload() instanceof Call call && call.question() instanceof Call.Time)
            || (envelope.payload() instanceof Response response
                && response.result() instanceof Response.Timed));
  }

  private static boolean isAttempt(Effect effect) {
    return effect instanceof Effect.Traced traced
        && traced.machine().equals("repair")
        && traced.to().equals("RUNNING");
  }

  void reset() {
    messages = 0;
    attempts = 0;
  }

  /**
   * Holds for the few seconds since the reset. Each member of a group that cannot be repaired has
   * tried at most once. Without such a group there were only refreshes, and a question and its
   * answer for each router that created a group it is not on.
   */
  void checkQuiet() {
    List<GroupView> views =
        cluster.machines().stream().flatMap(machine -> machine.groups().stream()).toList();
    long inNeed =
        views.stream()
            .filter(
                view ->
                    view.role() == GroupView.Role.MEMBER
                        && (view.state() == GroupView.State.BOOKED
                            ? view.isAtRisk()
                            : view.state() != GroupView.State.UP || view.trouble().isPresent()))
            .count();
    long creators = views.stream().filter(view -> view.role() == GroupView.Role.CREATOR).count();
    Violation.unless(
        attempts <= inNeed && (inNeed > 0 || messages <= 4 * creators),
        () ->
            "noisy: "
                + messages
                + " messages and "
                + attempts
                + " attempts, for "
                + inNeed
                + " members in need");
  }
}
