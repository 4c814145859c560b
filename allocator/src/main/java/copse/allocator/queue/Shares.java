package copse.allocator.queue;

import copse.allocator.layout.KernelNames;
import copse.allocator.rtnetlink.Discipline;
import copse.allocator.rtnetlink.HtbClass;
import copse.allocator.rtnetlink.HtbClass.Bucket;
import copse.allocator.rtnetlink.Qdisc;
import copse.core.value.Bandwidth;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;

/**
 * How a port's capacity is divided into HTB classes, and how long their queues are. Every class may
 * borrow up to all of it.
 *
 * @param overheadBytes counted with each packet
 */
record Shares(Bandwidth capacity, int overheadBytes, int mtu, QueueKinds kinds) {
  private static final int CONTROL_PERCENT = 3;
  private static final int DEFAULT_PERCENT = 2;

  /** Out of what control traffic leaves unused, since probes are few and far between. */
  private static final int PROBE_PERCENT = 1;

  private static final int PROBE_QUEUE_MTUS = 200;

  /** Long enough to make up for a late timer. */
  private static final Duration LEAF_BURST = Duration.ofMillis(10);

  /** Short, since what borrowers burst past the capacity queues where nothing protects a group. */
  private static final Duration ROOT_BURST = Duration.ofMillis(2);

  /** How much of its rate a group may save up, as video does between key frames. */
  private static final Duration GROUP_BURST = Duration.ofMillis(250);

  /** How much of the capacity a group's burst may put into the buffer of the circuit beyond. */
  private static final Duration CIRCUIT_BUFFER = Duration.ofMillis(50);

  /** How much of the capacity a policed member's burst may take. */
  private static final Duration POLICED_BURST = Duration.ofMillis(10);

  /** How many times another's turn a sender's may be. It borrows idle capacity by that too. */
  private static final int GREATEST_WEIGHT = 16;

  private static final Duration QUEUE_AT_CAPACITY = Duration.ofMillis(20);
  private static final Duration QUEUE_AT_GROUPS_RATE = Duration.ofMillis(100);

  /** An offloaded packet of 64 KiB, with the headers of all its segments. */
  private static final int LEAST_QUEUE_BYTES = 71_000;

  /** Above this an offloaded packet holds the link for under 0.5 ms, and is dear to cut up. */
  private static final Bandwidth GREATEST_SEGMENTED = new Bandwidth(1_000_000_000);

  private static final int LINK_HEADER_BYTES = 32;
  private static final int ETHERNET_MTU = 1500;

  private static final int CODEL_TARGET_MILLIS = 5;
  private static final int CODEL_INTERVAL_MILLIS = 100;

  /** CoDel drops nothing from a burst that drains within its interval. */
  private static final int GROUP_INTERVAL_MILLIS = 500;

  private static final int DEFAULT_FLOWS = 1024;

  /** Few, as thousands of groups share the kernel's memory. */
  private static final int GROUP_FLOWS = 128;

  private static final int LEAST_QUEUE_PACKETS = 1024;
  private static final int SMALL_PACKET_BYTES = 512;

  /** What the kernel charges for a packet's buffer, at most. */
  private static final int PACKET_MEMORY_BYTES = 4096;

  private static final int GREATEST_QUEUE_BYTES = 1 << 28;
  private static final int TURNS_PER_SECOND = 10_000;
  private static final int LEAST_QUANTUM_BYTES = 1600;
  private static final int GREATEST_QUANTUM_BYTES = 200_000;

  /** HTB takes no rate of zero. */
  private static final Bandwidth NEXT_TO_NOTHING = new Bandwidth(1000);

  private static final int FIRST = 0;

  /** Groups and other traffic borrow as equals, so neither can take all that is unreserved. */
  private static final int SECOND = 1;

  /**
   * A class and its queue.
   *
   * @param queue its qdisc, followed by that one's child if it has one; empty for a parent of
   *     classes
   */
  record Leaf(HtbClass settings, List<Discipline> queue) {}

  Bandwidth reservable() {
    return capacity.minus(percent(CONTROL_PERCENT)).minus(percent(DEFAULT_PERCENT));
  }

  /**
   * The class that lends. HTB counts the overhead of an offloaded packet once, so where those stay
   * whole, it keeps back the overhead of their other segments.
   */
  HtbClass root() {
    long keptBack =
        segments() ? 0 : capacity.bitsPerSecond() / (mtu + overheadBytes) * overheadBytes;
    Bucket all = bucket(capacity.minus(new Bandwidth(keptBack)), ROOT_BURST);
    return new HtbClass(Qdisc.ROOT, all, all, HtbClass.ROOT_QUANTUM_BYTES, FIRST);
  }

  Leaf control() {
    return fixed(percent(CONTROL_PERCENT), FIRST, GROUP_FLOWS);
  }

  Leaf other() {
    return fixed(percent(DEFAULT_PERCENT), SECOND, DEFAULT_FLOWS);
  }

  /** A class with no room for a packet. */
  Leaf discard() {
    return new Leaf(
        leafClass(bucket(Bandwidth.ZERO, LEAF_BURST), LEAF_BURST, SECOND),
        List.of(new Discipline.Fifo(0)));
  }

  /** Long enough for all probes of a change, which are sent at once. */
  Leaf probes() {
    return new Leaf(
        leafClass(bucket(percent(PROBE_PERCENT), GROUP_BURST), LEAF_BURST, SECOND),
        List.of(new Discipline.Fifo(PROBE_QUEUE_MTUS * Math.max(mtu, ETHERNET_MTU))));
  }

  /**
   * A group's classes by id, parents first. Each sender has a queue of its own, so its excess
   * delays nobody else and stays in order. What one leaves unused goes to the others first.
   */
  Map<Integer, Leaf> group(int classId, Allotment allotment) {
    Map<Integer, Leaf> classes = new LinkedHashMap<>();
    classes.put(classId, group(allotment.shared()));
    if (allotment.senders().isEmpty()) {
      return classes;
    }
    Bandwidth all = allotment.rate().minus(allotment.shared());
    int parent = KernelNames.PARENT_CLASS | classId;
    classes.put(parent, parentLike(group(all).settings()));
    long least =
        allotment.senders().stream()
            .mapToLong(each -> each.rate().bitsPerSecond())
            .min()
            .orElseThrow();
    long wanted =
        allotment.senders().stream()
            .filter(each -> !each.isStandby())
            .mapToLong(each -> each.rate().bitsPerSecond())
            .sum();
    // Receivers may take less than the senders have. These then share it by their rates.
    double part = Math.min(1, (double) all.bitsPerSecond() / Math.max(1, wanted));
    boolean mayContend =
        part < 1 || allotment.senders().stream().anyMatch(Allotment.Sender::isStandby);
    for (Allotment.Sender sender : allotment.senders()) {
      long rate = sender.rate().bitsPerSecond();
      Bandwidth share = sender.isStandby() ? Bandwidth.ZERO : new Bandwidth((long) (rate * part));
      addSender(
          sender,
          share,
          mayContend ? Math.min(GREATEST_WEIGHT, (double) rate / least) : 1,
          parent,
          classes);
    }
    return classes;
  }

  private void addSender(
      Allotment.Sender sender,
      Bandwidth share,
      double weight,
      int parent,
      Map<Integer, Leaf> classes) {
    Leaf leaf = sender.policed() ? policed(sender.rate()) : group(sender.rate());
    HtbClass usual = leaf.settings();
    Bucket rate = share.equals(sender.rate()) ? usual.rate() : bucket(share, GROUP_BURST);
    int quantum =
        clamp((long) (usual.quantumBytes() * weight), LEAST_QUANTUM_BYTES, GREATEST_QUANTUM_BYTES);
    BiFunction<Integer, Bucket, HtbClass> under =
        (above, guarantee) ->
            new HtbClass(KernelNames.QDISC | above, guarantee, usual.ceiling(), quantum, SECOND);
    if (sender.unicast() == sender.multicast()) {
      classes.put(sender.unicast(), new Leaf(under.apply(parent, rate), leaf.queue()));
      return;
    }
    // Multicast has the rate, and unicast borrows what that leaves of it.
    int both = KernelNames.SENDERS_PARENT | sender.unicast();
    classes.put(both, parentLike(under.apply(parent, rate)));
    classes.put(sender.multicast(), new Leaf(under.apply(both, rate), leaf.queue()));
    classes.put(
        sender.unicast(),
        new Leaf(under.apply(both, bucket(Bandwidth.ZERO, LEAF_BURST)), leaf.queue()));
  }

  /** A class that cannot borrow. Its queue holds what it may not send at once of a key frame. */
  private Leaf policed(Bandwidth rate) {
    long keyFrameBytes = bytes(rate, GROUP_BURST);
    long burstMillis = bytes(capacity, POLICED_BURST) * 8000 / rate.bitsPerSecond();
    Bucket cap =
        bucket(
            rate,
            Duration.ofMillis(clamp(burstMillis, LEAF_BURST.toMillis(), GROUP_BURST.toMillis())));
    HtbClass usual = group(rate).settings();
    return new Leaf(
        new HtbClass(usual.parent(), cap, cap, usual.quantumBytes(), SECOND),
        queue(keyFrameBytes, fairQueue(GROUP_FLOWS, keyFrameBytes, GROUP_INTERVAL_MILLIS)));
  }

  private static Leaf parentLike(HtbClass leaf) {
    return new Leaf(
        new HtbClass(
            leaf.parent(), leaf.rate(), leaf.ceiling(), HtbClass.ROOT_QUANTUM_BYTES, FIRST),
        List.of());
  }

  /**
   * fq_codel can hold a whole burst, as it shortens only a queue that stands. A FIFO that long
   * would stay full under TCP, so there the burst may pass at once instead.
   */
  Leaf group(Bandwidth rate) {
    long burstBytes = bytes(rate, GROUP_BURST);
    Duration passesAtOnce =
        kinds.fairQueue()
            ? LEAF_BURST
            : Duration.ofMillis(
                clamp(
                    burstBytes * 8000 / capacity.bitsPerSecond(),
                    LEAF_BURST.toMillis(),
                    CIRCUIT_BUFFER.toMillis()));
    long fifoBytes =
        Math.min(
            bytes(capacity, QUEUE_AT_CAPACITY),
            rate.isZero() ? Long.MAX_VALUE : bytes(rate, QUEUE_AT_GROUPS_RATE));
    return new Leaf(
        leafClass(bucket(rate, GROUP_BURST), passesAtOnce, SECOND),
        queue(fifoBytes, fairQueue(GROUP_FLOWS, burstBytes, GROUP_INTERVAL_MILLIS)));
  }

  private Leaf fixed(Bandwidth rate, int priority, int flows) {
    long queueBytes = bytes(capacity, QUEUE_AT_CAPACITY);
    return new Leaf(
        leafClass(bucket(rate, LEAF_BURST), LEAF_BURST, priority),
        queue(queueBytes, fairQueue(flows, queueBytes, CODEL_INTERVAL_MILLIS)));
  }

  private HtbClass leafClass(Bucket rate, Duration ceilingBurst, int priority) {
    long turnBytes = capacity.bitsPerSecond() / 8 / TURNS_PER_SECOND;
    return new HtbClass(
        KernelNames.QDISC | KernelNames.ROOT_CLASS,
        rate,
        bucket(capacity, ceilingBurst),
        clamp(turnBytes, LEAST_QUANTUM_BYTES, GREATEST_QUANTUM_BYTES),
        priority);
  }

  private List<Discipline> queue(long fifoBytes, Discipline fair) {
    int limitBytes = clamp(fifoBytes, LEAST_QUEUE_BYTES, GREATEST_QUEUE_BYTES);
    if (!segments()) {
      return List.of(kinds.fairQueue() ? fair : new Discipline.Fifo(limitBytes));
    }
    Discipline segmenter =
        new Discipline.Segmenter(Math.max(mtu, ETHERNET_MTU) + LINK_HEADER_BYTES, limitBytes);
    return kinds.fairQueue() ? List.of(segmenter, fair) : List.of(segmenter);
  }

  /** On a slow link the target grows to one and a half frames, as RFC 8290 asks. */
  private Discipline fairQueue(int flows, long holdsBytes, int intervalMillis) {
    int packets =
        clamp(
            holdsBytes / SMALL_PACKET_BYTES,
            LEAST_QUEUE_PACKETS,
            GREATEST_QUEUE_BYTES / PACKET_MEMORY_BYTES);
    int target = (int) Math.max(CODEL_TARGET_MILLIS, mtu * 12_000L / capacity.bitsPerSecond());
    return new Discipline.FairQueue(
        flows,
        packets,
        packets * PACKET_MEMORY_BYTES,
        target,
        intervalMillis + target - CODEL_TARGET_MILLIS);
  }

  private boolean segments() {
    return kinds.segmenter() && !capacity.exceeds(GREATEST_SEGMENTED);
  }

  private Bucket bucket(Bandwidth rate, Duration depth) {
    return Bucket.of(rate.isZero() ? NEXT_TO_NOTHING : rate, depth, overheadBytes);
  }

  private Bandwidth percent(int share) {
    return new Bandwidth(capacity.bitsPerSecond() * share / 100);
  }

  private static long bytes(Bandwidth rate, Duration time) {
    return rate.bitsPerSecond() / 8 * time.toMillis() / 1000;
  }

  private static int clamp(long value, long least, long greatest) {
    return (int) Math.max(least, Math.min(greatest, value));
  }
}
