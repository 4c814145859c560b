package copse.core.runtime;

import copse.core.value.Invariant;
import java.time.Duration;

/**
 * Every span of time that the protocol waits, and how they must relate. All are measured by timers,
 * so a wrong time of day does not touch them.
 */
public final class Timeouts {
  // Searches

  /** A search that has shown no sign of life for this long is started again. */
  public static final Duration SEARCH_RESTART = Duration.ofMillis(500);

  public static final Duration SEARCH_RESTART_PER_MEMBER = Duration.ofMillis(25);

  /** How long a router remembers a search that has gone idle. */
  public static final Duration SEARCH_STATE = Duration.ofSeconds(30);

  /** What each member adds to {@link #ORDER} and {@link #REPAIR_SEARCH}. */
  public static final Duration SEARCH_PER_MEMBER = Duration.ofMillis(200);

  /** How long into routing's convergence a route that is missing here is expected back. */
  public static final Duration OWN_CONVERGENCE = Duration.ofMillis(500);

  /** The same for a route that this router has and another lacks. */
  public static final Duration FAR_CONVERGENCE = Duration.ofSeconds(3);

  // Changes

  /** How long another member's change is left alone after its last sign of life. */
  public static final Duration COURTESY = Duration.ofSeconds(3);

  /** The wait for members that a new structure leaves out; shorter if the group carries nothing. */
  public static final Duration CONSULT = Duration.ofSeconds(2);

  public static final Duration HURRIED_CONSULT = Duration.ofMillis(500);

  /** The wait for a wave's echo. */
  public static final Duration WAVE = Duration.ofSeconds(10);

  /** Lets packets that are on the old links arrive before those are released. */
  public static final Duration LINGER = Duration.ofMillis(100);

  /** How long a prepared epoch waits for the next word from its author. */
  public static final Duration PREPARED = Duration.ofSeconds(20);

  /** The wait for a router's answer to what this one knows of a group. */
  public static final Duration SYNC = Duration.ofSeconds(5);

  /** The pause before a write to the kernel or the disk is tried again. */
  public static final Duration WRITE_RETRY = Duration.ofSeconds(5);

  // Operators' requests

  /** How long attempts at a create or a change go on. */
  public static final Duration ORDER = Duration.ofSeconds(25);

  /** Tables that disagree for this long, while this router's is still, will go on doing so. */
  public static final Duration STILL_UNSETTLED = Duration.ofMillis(1500);

  /** What the last attempt may add to that. */
  public static final Duration ORDER_OVERTIME = Duration.ofSeconds(25);

  /** The pause between attempts doubles from the first to the longest. */
  public static final Duration ORDER_PAUSE = Duration.ofMillis(40);

  public static final Duration LONGEST_ORDER_PAUSE = Duration.ofMillis(640);

  /** The wait for a router to confirm that a group has ended or gone on without it. */
  public static final Duration CONFIRMATION = Duration.ofSeconds(10);

  public static final Duration VERIFY = Duration.ofSeconds(15);

  /** The time between the two readings that give a member's rate, and the wait for the result. */
  public static final Duration SAMPLE = Duration.ofMillis(500);

  public static final Duration METERING = Duration.ofSeconds(3);

  /** For a displaced group to move, before it loses the link. */
  public static final Duration GRACE = Duration.ofSeconds(2);

  public static final Duration GRACE_LOOK = Duration.ofMillis(20);

  /** For every router to make room. */
  public static final Duration MAKING_ROOM = Duration.ofSeconds(4);

  /** How long room that was made is kept for its group. */
  public static final Duration EARMARK = MAKING_ROOM.plus(WAVE);

  /** From a router's last failover to all else that follows, which would slow others' failovers. */
  public static final Duration AFTER_FAILOVER = Duration.ofMillis(500);

  /** From a change of routes to a new look for missing standby links. */
  public static final Duration IMPROVEMENT_SOON = Duration.ofSeconds(2);

  /** Between such looks otherwise, at first and in the end. */
  public static final Duration IMPROVEMENT_PAUSE = Duration.ofSeconds(30);

  public static final Duration LONGEST_IMPROVEMENT_PAUSE = Duration.ofMinutes(10);

  /** Repairs that hear nothing for this long are waiting for an agent, not for a processor. */
  public static final Duration STALL = Duration.ofSeconds(1);

  /** Short, since {@code group show} waits for it. */
  public static final Duration DIAGNOSIS = Duration.ofSeconds(1);

  /** For every router to take one step of probing. */
  public static final Duration PROBE_STEP = Duration.ofSeconds(3);

  /** From sending probes to the first look for them. */
  public static final Duration PROBES_ARRIVE = Duration.ofMillis(50);

  /** From then to the last. */
  public static final Duration PROBES_LOST = Duration.ofSeconds(1);

  public static final Duration DRAIN_POLL = Duration.ofMillis(50);

  /** When no group has left a drained link for this long, the rest have nowhere to go. */
  public static final Duration DRAIN_STALL = Duration.ofSeconds(6);

  // Soft state

  /** How often neighbours compare what they hold on their link. */
  public static final Duration REFRESH = Duration.ofSeconds(5);

  /** How long reservations on a link outlive the last word from the neighbour's agent. */
  public static final Duration LEASE = Duration.ofMinutes(2);

  /** How long a broken structure keeps its bandwidth for the repair to use again. */
  public static final Duration BROKEN = Duration.ofSeconds(15);

  /** How long a group that ended or went on without this router is remembered and announced. */
  public static final Duration TOMBSTONE = Duration.ofDays(30);

  /** The pause before a router that did not answer is asked again doubles between these. */
  public static final Duration REMINDER = Duration.ofSeconds(5);

  public static final Duration LONGEST_REMINDER = Duration.ofMinutes(1);

  /** Two reckonings of a group's age that are this close count as the same. */
  public static final Duration CLOCK_TOLERANCE = Duration.ofSeconds(5);

  // Links and routes

  /** Failures of a link this close together are one bout of flapping. */
  public static final Duration FLAP_BOUT = Duration.ofSeconds(30);

  /** The time for which a flapping link takes no group doubles between these. */
  public static final Duration HOLD_DOWN = Duration.ofSeconds(10);

  public static final Duration LONGEST_HOLD_DOWN = Duration.ofSeconds(160);

  /** Long enough for routing to converge, so that passing distances move no group. */
  public static final Duration SETTLE = Duration.ofSeconds(3);

  /** How far one router's table may lag behind another's. */
  public static final Duration TABLE_LAG = Duration.ofSeconds(10);

  /** Routes that have not been still for this long are taken as they are. */
  public static final Duration LONGEST_UNREST = Duration.ofMinutes(1);

  // Repairs

  /** The time between two members' turns at a repair. */
  public static final Duration TURN = Duration.ofMillis(300);

  /** When a failure hits many groups, messages wait in queues. Each group is taken to add this. */
  public static final Duration QUEUEING_PER_REPAIR = Duration.ofMillis(200);

  public static final Duration LONGEST_QUEUEING = Duration.ofSeconds(5);

  /** New claims wait this long for company, and as long again for each that stands already. */
  public static final Duration CLAIM_GATHERING = Duration.ofMillis(50);

  public static final Duration LONGEST_CLAIM_GATHERING = Duration.ofMillis(800);

  /** A claim is first renewed after this, and holds the other members back for its term. */
  public static final Duration CLAIM_RENEWAL = Duration.ofSeconds(2);

  public static final Duration CLAIM_TERM = Duration.ofSeconds(3);

  /** How long a repair believes that the cause of its failures will pass. */
  public static final Duration REPAIR_PATIENCE = Duration.ofSeconds(5);

  public static final Duration REPAIR_SEARCH = Duration.ofSeconds(10);

  /** The pause between attempts at a repair grows between these. */
  public static final Duration REPAIR_PAUSE = Duration.ofMillis(100);

  public static final Duration LONGEST_REPAIR_PAUSE = Duration.ofSeconds(10);

  /** Or to this much for each group in need, so that hopeless repairs cost a bounded rate. */
  public static final Duration REPAIR_PAUSE_PER_GROUP = Duration.ofSeconds(1);

  /** A repair that is quick lets more run at once, and one that is slow lets fewer. */
  public static final Duration QUICK_REPAIR = Duration.ofSeconds(4);

  public static final Duration SLOW_REPAIR = Duration.ofSeconds(8);

  static {
    below(WAVE.plus(LINGER), PREPARED, "a prepared epoch outlasts the wave that its author awaits");
    below(WAVE.multipliedBy(2), ORDER_OVERTIME, "a caller outlasts a last wave and its abort");
    below(PREPARED, ORDER, "an order outlasts an epoch that a dead leader prepared");
    below(COURTESY, PREPARED, "a dead leader's epoch can be displaced before it expires");
    below(ORDER, SEARCH_STATE, "routers remember a small search for as long as it is awaited");
    below(REFRESH.multipliedBy(3), LEASE, "a lease survives lost refreshes");
    below(REPAIR_SEARCH, BROKEN, "a repair can use the broken structure's bandwidth");
    below(CLAIM_GATHERING, TURN, "a claim leaves before the next member's turn");
    below(LONGEST_CLAIM_GATHERING, LONGEST_QUEUEING, "so does a claim in a storm");
    below(CLAIM_RENEWAL, CLAIM_TERM, "a claim is renewed before it lapses");
    below(FAR_CONVERGENCE, REPAIR_PATIENCE, "a claim outlasts the wait for a missing route");
    below(TURN.plus(LONGEST_QUEUEING), DRAIN_STALL, "a drain waits for the second member's turn");
    below(LONGEST_QUEUEING, REPAIR_SEARCH, "a repair has time to start a lost search again");
    below(QUICK_REPAIR, SLOW_REPAIR, "no repair is both quick and slow");
    below(SAMPLE, METERING, "a caller outlasts the readings");
    below(AFTER_FAILOVER, GRACE, "a victim has time to move");
    below(GRACE, MAKING_ROOM, "a caller outlasts the victims");
    below(MAKING_ROOM, EARMARK, "room is kept until it is prepared");
    below(SETTLE, LONGEST_UNREST, "routes get their time to settle");
  }

  private Timeouts() {}

  /** A pause that doubles with each failure, from {@code first} up to {@code longest}. */
  public static Duration backOff(Duration first, int earlierFailures, Duration longest) {
    return least(first.multipliedBy(1L << Math.min(earlierFailures, Short.SIZE)), longest);
  }

  public static Duration least(Duration one, Duration other) {
    return one.compareTo(other) <= 0 ? one : other;
  }

  private static void below(Duration shorter, Duration longer, String so) {
    Invariant.holds(shorter.compareTo(longer) < 0, so);
  }
}
