package copse.core.runtime;

import copse.core.value.Invariant;
import java.time.Duration;
import java.util.List;

/**
 * Every span of time that the protocol waits. The first six are chosen, and the rest follow from
 * them. All are measured by timers, so a wrong time of day does not touch them.
 */
public final class Timeouts {
  /** The longest that a packet takes across a network that is not congested. */
  private static final Duration TRANSIT = Duration.ofMillis(100);

  /** The longest that a busy agent takes to answer from what it knows. */
  public static final Duration ANSWER = Duration.ofSeconds(2);

  /** The longest that it takes to answer if its kernel or its disk must do something first. */
  public static final Duration WRITE = Duration.ofSeconds(5);

  /** The longest that routing takes to converge. */
  public static final Duration CONVERGENCE = Duration.ofSeconds(3);

  /** How often neighbours compare what they hold on their link. It sets the pace of all upkeep. */
  public static final Duration REFRESH = Duration.ofSeconds(5);

  /** How long a group that ended or went on without this router is remembered and announced. */
  public static final Duration TOMBSTONE = Duration.ofDays(30);

  private static final Duration ROUND_TRIP = times(2, TRANSIT);

  /** Repairs that hear nothing for this long are waiting for an agent, not for a processor. */
  public static final Duration STALL = ANSWER.dividedBy(2);

  // Searches

  /** A search that has shown no sign of life for this long is started again. */
  public static final Duration SEARCH_RESTART = times(5, TRANSIT);

  public static final Duration SEARCH_RESTART_PER_MEMBER = TRANSIT.dividedBy(4);

  /** How long a router remembers a search that has gone idle. */
  public static final Duration SEARCH_STATE = times(6, WRITE);

  /** What each member adds to {@link #ORDER} and {@link #REPAIR_SEARCH}. */
  public static final Duration SEARCH_PER_MEMBER = ROUND_TRIP;

  /** How long into routing's convergence a route that is missing here is expected back. */
  public static final Duration OWN_CONVERGENCE = CONVERGENCE.dividedBy(6);

  // Changes

  /** How long another member's change is left alone after its last sign of life. */
  public static final Duration COURTESY = ANSWER.plus(STALL);

  /**
   * The wait for members that a new structure leaves out, if the group carries nothing meanwhile.
   */
  public static final Duration HURRIED_CONSULT = ANSWER.dividedBy(4);

  /** The wait for a wave's echo. */
  public static final Duration WAVE = times(2, WRITE);

  /** Lets packets that are on the old links arrive before those are released. */
  public static final Duration LINGER = TRANSIT;

  /** How long a prepared epoch waits for the next word from its author. */
  public static final Duration PREPARED = times(2, WAVE);

  // Operators' requests

  /** How long attempts at a create or a change go on. */
  public static final Duration ORDER = PREPARED.plus(WRITE);

  /** Tables that disagree for this long, while this router's is still, will go on doing so. */
  public static final Duration STILL_UNSETTLED = CONVERGENCE.dividedBy(2);

  /** What the last attempt may add to that. */
  public static final Duration ORDER_OVERTIME = times(2, WAVE).plus(WRITE);

  /** The pause between attempts doubles from the first to the longest. */
  public static final Duration ORDER_PAUSE = ROUND_TRIP.dividedBy(5);

  public static final Duration LONGEST_ORDER_PAUSE = times(16, ORDER_PAUSE);

  /** The wait for a router to confirm that a group has ended or gone on without it. */
  public static final Duration CONFIRMATION = times(2, WRITE);

  public static final Duration VERIFY = times(3, WRITE);

  /** The time between the two readings that give a member's rate, and the wait for the result. */
  public static final Duration SAMPLE = times(5, TRANSIT);

  public static final Duration MEASURING = times(2, SAMPLE).plus(ANSWER);

  /** For a displaced group to move, before it loses the link. */
  public static final Duration GRACE = ANSWER;

  public static final Duration GRACE_LOOK = TRANSIT.dividedBy(5);

  /** For every router to make room. */
  public static final Duration MAKING_ROOM = GRACE.plus(ANSWER);

  /** How long room that was made is kept for its group. */
  public static final Duration EARMARK = MAKING_ROOM.plus(WAVE);

  /**
   * From the news of a failed link to the work for each protected group, which would slow that
   * news.
   */
  public static final Duration AFTER_REROUTE = TRANSIT;

  /** From a change of routes to a new look for missing standby links. */
  public static final Duration IMPROVEMENT_SOON = ANSWER;

  /** Between such looks otherwise, at first and in the end. */
  public static final Duration IMPROVEMENT_PAUSE = times(6, REFRESH);

  public static final Duration LONGEST_IMPROVEMENT_PAUSE = times(20, IMPROVEMENT_PAUSE);

  /** Short, since {@code group show} waits for it. */
  public static final Duration DIAGNOSIS = STALL;

  /** For every router to take one step of probing. */
  public static final Duration PROBE_STEP = ANSWER.plus(STALL);

  /**
   * The wait before each look for probes. Most have arrived by the first, and after the last the
   * rest are lost.
   */
  public static final List<Duration> PROBE_LOOKS =
      List.of(Duration.ZERO, TRANSIT, times(8, TRANSIT));

  public static final Duration DRAIN_POLL = TRANSIT.dividedBy(2);

  /** When no group has left a drained link for this long, the rest have nowhere to go. */
  public static final Duration DRAIN_STALL = WRITE.plus(STALL);

  /** How long a scenario of dry runs outlasts its last use. */
  public static final Duration SCENARIO = times(120, WRITE);

  // Bookings

  /** How long before its slot a booking begins to take its links. */
  public static final Duration LEAD = ANSWER.plus(STALL);

  /** Clocks that are this close agree. With the lead, half of it keeps a start within 5 s. */
  public static final Duration CLOCK_AGREEMENT = times(2, ANSWER);

  /** Less than this is not worth setting timers again. */
  public static final Duration CLOCK_STEP = ROUND_TRIP;

  /** How often a router with bookings compares its clock with others, while they agree. */
  public static final Duration CLOCK_POLL = times(12, REFRESH);

  // Soft state

  /** How long reservations on a link outlive the last word from the neighbour's agent. */
  public static final Duration LEASE = times(24, REFRESH);

  /** How long a broken structure keeps its bandwidth for the repair to use again. */
  public static final Duration BROKEN = times(3, REFRESH);

  /** How long the repair of such a structure waits for routing, if multicast still flows on it. */
  public static final Duration LAST_PATIENCE = BROKEN.minus(WRITE);

  /**
   * The pause before a router that did not answer is asked again doubles from a refresh to this.
   */
  public static final Duration LONGEST_REMINDER = times(12, REFRESH);

  /** Two reckonings of a group's age that are this close count as the same. */
  public static final Duration CLOCK_TOLERANCE = WRITE;

  // Delivery

  /**
   * How often neighbours compare a busy group's counters, and how long after it has become so they
   * begin.
   */
  public static final Duration COUNT = STALL;

  public static final Duration FIRST_COUNT = TRANSIT;

  /** The pauses between groups, when a change to the router has all of them looked at again. */
  public static final Duration BETWEEN_DIAGNOSES = TRANSIT.dividedBy(5);

  public static final Duration BETWEEN_PROOFS = times(5, TRANSIT);

  /** How long an impairment outlasts the last word of it, or the last loss. */
  public static final Duration IMPAIRMENT = times(3, REFRESH);

  /** The time for which a group stays off a way that has lost its packets doubles between these. */
  public static final Duration LOSS_HOLD_DOWN = times(4, REFRESH);

  public static final Duration LONGEST_LOSS_HOLD_DOWN = times(32, LOSS_HOLD_DOWN);

  // Links and routes

  /** Failures of a link this close together are one bout of flapping. */
  public static final Duration FLAP_BOUT = times(10, CONVERGENCE);

  /** The time for which a flapping link takes no group doubles between these. */
  public static final Duration HOLD_DOWN = FLAP_BOUT.dividedBy(3);

  public static final Duration LONGEST_HOLD_DOWN = times(16, HOLD_DOWN);

  /** How far one router's table may lag behind another's. */
  public static final Duration TABLE_LAG = times(2, REFRESH);

  /** Routes that have not been still for this long are taken as they are. */
  public static final Duration LONGEST_UNREST = times(20, CONVERGENCE);

  // Repairs

  /** The time between two members' turns at a repair. */
  public static final Duration TURN = ROUND_TRIP.plus(TRANSIT);

  /** When a failure hits many groups, messages wait in queues. Each group is taken to add this. */
  public static final Duration QUEUEING_PER_REPAIR = ROUND_TRIP;

  public static final Duration LONGEST_QUEUEING = times(25, QUEUEING_PER_REPAIR);

  /** New claims wait this long for company, and as long again for each that stands already. */
  public static final Duration CLAIM_GATHERING = TRANSIT.dividedBy(2);

  public static final Duration LONGEST_CLAIM_GATHERING = times(16, CLAIM_GATHERING);

  /** A claim is first renewed after this, and holds the other members back for its term. */
  public static final Duration CLAIM_RENEWAL = ANSWER;

  public static final Duration CLAIM_TERM = CLAIM_RENEWAL.plus(STALL);

  /** How long a repair believes that the cause of its failures will pass. */
  public static final Duration REPAIR_PATIENCE = CONVERGENCE.plus(ANSWER);

  public static final Duration REPAIR_SEARCH = times(2, LONGEST_QUEUEING);

  /** The pause between attempts at a repair grows between these. */
  public static final Duration REPAIR_PAUSE = TRANSIT;

  public static final Duration LONGEST_REPAIR_PAUSE = times(2, REFRESH);

  /** Or to this much for each group in need, so that hopeless repairs cost a bounded rate. */
  public static final Duration REPAIR_PAUSE_PER_GROUP = times(10, REPAIR_PAUSE);

  /** A repair that is quick lets more run at once, and one that is slow lets fewer. */
  public static final Duration QUICK_REPAIR = times(2, ANSWER);

  public static final Duration SLOW_REPAIR = times(2, QUICK_REPAIR);

  // What must hold between spans that follow from different ones of the six.
  static {
    below(WAVE.plus(LINGER), PREPARED, "a prepared epoch outlasts the wave that its author awaits");

    below(COURTESY, PREPARED, "a dead leader's epoch can be displaced before it expires");
    below(ORDER, SEARCH_STATE, "routers remember a small search for as long as it is awaited");

    below(REPAIR_SEARCH, BROKEN, "a repair can use the broken structure's bandwidth");

    below(LONGEST_CLAIM_GATHERING, LONGEST_QUEUEING, "so does a claim in a storm");

    below(TURN.plus(LONGEST_QUEUEING), DRAIN_STALL, "a drain waits for the second member's turn");
  }

  private Timeouts() {}

  /** A pause that doubles with each failure, from {@code first} up to {@code longest}. */
  public static Duration backOff(Duration first, int earlierFailures, Duration longest) {
    return least(first.multipliedBy(1L << Math.min(earlierFailures, Short.SIZE)), longest);
  }

  public static Duration least(Duration one, Duration other) {
    return one.compareTo(other) <= 0 ? one : other;
  }

  private static Duration times(int factor, Duration span) {
    return span.multipliedBy(factor);
  }

  private static void below(Duration shorter, Duration longer, String so) {
    Invariant.holds(shorter.compareTo(longer) < 0, so);
  }
}
