package copse.agent.admin;

import com.google.common.collect.Comparators;
import com.google.common.collect.ComparisonChain;
import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import com.google.common.hash.Hashing;
import copse.agent.state.EventTimes;
import copse.agent.wire.GroupCodec;
import copse.agent.wire.ValueCodec;
import copse.core.group.Epoch;
import copse.core.value.NodeId;
import copse.proto.admin.v1.GroupEvent;
import copse.proto.admin.v1.GroupEvent.Kind;
import copse.proto.peer.v1.Sighting;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;

/**
 * Makes one story of what several routers saw of a group, so that whoever gathers the same
 * sightings tells the same story.
 *
 * <p>Sightings of the same thing have the same topic, and only the best witness of a topic is
 * heard. Events are ordered by epoch and then by the epoch's age, so no time of day has a say in
 * the order. An epoch began when the middle one of its witnesses' clocks says.
 */
public final class Narrative {
  /** Keeps an answer within what clients take, however many routers had spells of their own. */
  private static final int MOST_BYTES = 4 * Quota.PAGE_BYTES;

  private static final Comparator<Seen> ORDER =
      Comparator.comparing(Seen::isEnd)
          .thenComparing(Seen::epoch)
          .thenComparingLong(Seen::ageMillis)
          .thenComparing(seen -> seen.kind() == Kind.KIND_STATE)
          .thenComparing(Seen::kind)
          .thenComparing(Seen::topic);

  private record Seen(GroupEvent event, NodeId witness, Epoch epoch, long ageMillis) {
    Seen(Sighting wire) {
      this(
          wire.getEvent(),
          ValueCodec.decodeNode(wire.getWitness()),
          GroupCodec.decode(wire.getEpoch()),
          wire.getAgeMillis());
    }

    Kind kind() {
      return event.getKind();
    }

    boolean isEnd() {
      return kind() == Kind.KIND_DELETED || kind() == Kind.KIND_EXPIRED;
    }

    /** Spells are told by place, since routers may differ on where one ends and the next begins. */
    String topic() {
      String place = event.getRouter().getAddress() + " " + event.getNeighbour().getAddress();
      return switch (kind()) {
        case KIND_CREATED, KIND_CHANGED -> "revision " + epoch.revision();
        case KIND_DELETED, KIND_EXPIRED -> "end";
        case KIND_STARTED, KIND_ENDED ->
            kind() + " " + epoch.revision() + " " + epoch.phase().slot();
        case KIND_LOSS, KIND_EXCESS, KIND_LOW_TTL, KIND_OVERSIZE -> kind() + " " + place;
        case KIND_MOVED, KIND_FAILED_OVER, KIND_STATE, KIND_UNSPECIFIED, UNRECOGNIZED ->
            kind() + " " + epoch + " " + place;
      };
    }

    /** Whether the witness counted the packets itself, or built the epoch. */
    boolean isFirstHand() {
      return event.hasEndTime()
          ? event.getRouter().getAddress().equals(witness.toString())
          : epoch.author().equals(witness);
    }
  }

  private final List<Seen> all;
  private final List<Seen> ends;
  private final NavigableMap<Epoch, Map<NodeId, Instant>> beginnings = new TreeMap<>();
  private final Instant now;

  private Narrative(List<Seen> all, Instant now) {
    this.all = all.stream().sorted(ORDER).toList();
    this.ends = all.stream().filter(Seen::isEnd).toList();
    this.now = now;
    // A witness's last word counts, since its clock may have been put right meanwhile.
    for (Seen seen : this.all) {
      beginnings
          .computeIfAbsent(seen.epoch, first -> new HashMap<>())
          .put(seen.witness, EventTimes.start(seen.event).minusMillis(seen.ageMillis));
    }
  }

  /** The events of each group that the sightings are of, one group after another. */
  public static List<GroupEvent> of(List<Sighting> sightings, Instant now) {
    List<GroupEvent> events =
        groupBy(sightings.stream().map(Seen::new).toList(), seen -> seen.event.getGroupId())
            .stream()
            .flatMap(life -> new Narrative(life, now).tell().stream())
            .toList();
    int first = events.size();
    for (int bytes = 0; first > 0 && bytes < MOST_BYTES; ) {
      bytes += events.get(--first).getSerializedSize();
    }
    return events.subList(first, events.size());
  }

  private List<GroupEvent> tell() {
    List<Seen> story =
        groupBy(all.stream().filter(seen -> !isOvertaken(seen)).toList(), Seen::topic).stream()
            .flatMap(
                topic ->
                    Collections.min(groupBy(topic, Seen::witness), Narrative::compareWitnesses)
                        .stream())
            .sorted(ORDER)
            .toList();
    List<GroupEvent> events = new ArrayList<>();
    Multiset<String> topics = HashMultiset.create();
    Instant time = Instant.MIN;
    List<?> state = List.of();
    for (Seen seen : story) {
      GroupEvent event = seen.event;
      if (seen.kind() == Kind.KIND_STATE) {
        // A router that restarts finds out anew what it had told already.
        List<?> before = state;
        state = List.of(event.getState(), event.getAtRisk(), event.getBypassed());
        if (state.equals(before)) {
          continue;
        }
      }
      time = Comparators.max(time, time(seen));
      GroupEvent.Builder told =
          event.toBuilder().setTime(EventTimes.message(time)).setMessage(EventText.of(event));
      if (event.hasEndTime()) {
        Duration length = Duration.between(EventTimes.start(event), EventTimes.end(event));
        told.setEndTime(EventTimes.message(time.plus(length)));
      } else {
        String identity =
            event.getGroup()
                + " "
                + event.getGroupId()
                + " "
                + seen.topic()
                + " "
                + topics.add(seen.topic(), 1);
        told.setId(
            Hashing.farmHashFingerprint64()
                .hashString(identity, StandardCharsets.UTF_8)
                .toString());
      }
      events.add(told.build());
    }
    return events;
  }

  /** The better comes first. Each list is what one router saw of one topic. */
  private static int compareWitnesses(List<Seen> one, List<Seen> other) {
    Seen first = one.get(0);
    Seen second = other.get(0);
    ComparisonChain chain = ComparisonChain.start();
    if (first.event.hasEndTime()) {
      chain = chain.compareTrueFirst(first.isFirstHand(), second.isFirstHand());
    } else if (first.isEnd()) {
      // A router that was away hears of the end late, or comes to it by its own timer.
      chain =
          chain
              .compare(first.kind(), second.kind())
              .compare(second.epoch, first.epoch)
              .compare(first.ageMillis, second.ageMillis);
    } else {
      // To a router that joins with a change, the group looks new.
      chain = chain.compare(first.epoch, second.epoch).compare(second.kind(), first.kind());
    }
    return chain
        .compare(other.size(), one.size())
        .compareTrueFirst(first.event.hasCause(), second.event.hasCause())
        .compareTrueFirst(first.isFirstHand(), second.isFirstHand())
        .compare(first.ageMillis, second.ageMillis)
        .compare(first.witness, second.witness)
        .result();
  }

  /** Whether a router that was away saw this of an epoch that the others had left already. */
  private boolean isOvertaken(Seen seen) {
    if (seen.kind() != Kind.KIND_STATE && seen.kind() != Kind.KIND_FAILED_OVER) {
      return false;
    }
    Map.Entry<Epoch, Map<NodeId, Instant>> next = beginnings.higherEntry(seen.epoch);
    if (next == null) {
      return ends.stream()
          .anyMatch(end -> end.epoch.equals(seen.epoch) && end.ageMillis < seen.ageMillis);
    }
    return !next.getValue().containsKey(seen.witness) && time(seen).isAfter(began(next.getKey()));
  }

  private Instant time(Seen seen) {
    return began(seen.epoch).plusMillis(seen.ageMillis);
  }

  /** Of two clocks in the middle it takes the later, unless that time is still to come. */
  private Instant began(Epoch epoch) {
    List<Instant> times =
        Objects.requireNonNull(beginnings.get(epoch)).values().stream().sorted().toList();
    Instant later = times.get(times.size() / 2);
    return later.isAfter(now) ? times.get((times.size() - 1) / 2) : later;
  }

  private static <K extends Comparable<K>> Collection<List<Seen>> groupBy(
      List<Seen> some, Function<Seen, K> key) {
    return some.stream()
        .collect(Collectors.groupingBy(key, TreeMap::new, Collectors.toList()))
        .values();
  }
}
