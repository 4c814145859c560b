package copse.core.protocol;

import copse.core.network.Message;
import copse.core.probe.ProbeAnswer;
import copse.core.value.Counts;
import copse.core.value.GroupId;
import copse.core.value.Link;
import copse.core.value.Payload;
import copse.core.value.Refusal;
import copse.core.value.Shortage;
import copse.core.value.Usage;
import copse.core.value.Volume;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The answer to a {@link Call}. */
public record Response(long serial, Result result) implements Message.Routed {

  /** What came of the question. */
  public sealed interface Result {
    /** What the answer says of a group. */
    default Optional<Status> status() {
      return Optional.empty();
    }

    /** Whether the router took in what it was told. */
    default boolean confirms() {
      return false;
    }
  }

  /** The group as the router knows it now. */
  public record Known(Status group) implements Result {
    @Override
    public Optional<Status> status() {
      return Optional.of(group);
    }

    @Override
    public boolean confirms() {
      return true;
    }
  }

  /** Done, with nothing to tell. */
  public record Noted() implements Result {
    @Override
    public boolean confirms() {
      return true;
    }
  }

  /** What is wrong with a group at one router. */
  public record Findings(List<String> problems) implements Result {}

  /** What a router has taken of each group, on the port that leads to the one who asked. */
  public record Counted(Map<GroupId, Taken> groups) implements Result {
    /** The fields are those of {@link Counts}. */
    public record Taken(Volume volume, long tcpPackets, long series) {}
  }

  /** The links that a booking would not fit on, each with the reason. */
  public record Misfits(Map<Link, Refusal> links) implements Result {}

  /** How the group is used at the router. */
  public record Measured(Usage usage) implements Result {}

  /** What a step of probing gave. */
  public record Probed(ProbeAnswer answer) implements Result {}

  /** The ports on which other groups must give way. */
  public record Shortages(List<Shortage> ports) implements Result {}

  /**
   * A group's age, and whether timers bear that out or it rests on the time of day.
   *
   * @param atLeast what timers alone have counted
   */
  public record Aged(Duration age, boolean certain, Duration atLeast) implements Result {}

  /** The router's time of day. */
  public record Timed(Instant time) implements Result {}

  /** What the agent answered to a request that was passed on. */
  public record Forwarded(Payload answer) implements Result {}

  /** The router refused. */
  public record Declined(Refusal refusal) implements Result {}

  /** The question never arrived, or no answer came. This is made locally and never sent. */
  public record Unanswered(Refusal refusal) implements Result {}
}
