package copse.agent.history;

import com.google.common.collect.Comparators;
import com.google.common.collect.Sets;
import copse.agent.admin.EventMessages;
import copse.agent.state.EventTimes;
import copse.agent.wire.GroupCodec;
import copse.agent.wire.ValueCodec;
import copse.core.group.Epoch;
import copse.core.group.GroupVersion;
import copse.core.group.GroupView;
import copse.core.group.Plan;
import copse.core.runtime.Timeouts;
import copse.core.value.GroupId;
import copse.core.value.Link;
import copse.core.value.Loss;
import copse.core.value.MemberCounters;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import copse.proto.admin.v1.GroupEvent;
import copse.proto.admin.v1.GroupEvent.Kind;
import copse.proto.peer.v1.Sighting;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;

/** What this router sees of one group, from one view or count to the next. */
final class Diary {
  /** A counter that has stood still for this long ends a spell. */
  private static final Duration QUIET = Duration.ofSeconds(10);

  /** A group that is older when it first comes here was not created by that epoch. */
  private static final Duration NEWBORN = Duration.ofMinutes(5);

  private final NodeId self;
  private final EventMessages messages;
  private final Consumer<Sighting> history;
  private final Map<Place, Long> totals = new HashMap<>();
  private final Map<Place, Spell> spells = new HashMap<>();

  private GroupView group;

  /** The links that carried the last structure, which a view no longer has once that is broken. */
  private Set<Link> links = Set.of();

  /** What began the trouble that the group is in. */
  private Optional<Refusal> cause = Optional.empty();

  private Moment epochBegan = new Moment(Instant.EPOCH, Duration.ZERO);

  /** A router that only hears of an epoch may do so hours late, so it records nothing of it. */
  private boolean isWitness;

  private record Place(Kind kind, NodeId router, Optional<NodeId> neighbour) {}

  private record Spell(Sighting sighting, Moment start, Moment end) {}

  Diary(NodeId self, EventMessages messages, Consumer<Sighting> history, GroupView first) {
    this.self = self;
    this.messages = messages;
    this.history = history;
    group = first;
    remember();
  }

  /** Begins with a group that has just come to this router. */
  void open(Moment now) {
    enterEpoch(now);
    if (isWitness
        && epoch().revision() == epoch().build()
        && group.born().plus(NEWBORN).isAfter(now.time())) {
      record(messages.created(group, links), now);
    }
    recordTrouble(Set.of(), List.of(), now);
  }

  /** Goes on after a restart, from what was recorded before it. */
  void resume(List<Sighting> recorded, Moment now) {
    isWitness = group.role() != GroupView.Role.CREATOR;
    epochBegan =
        now.backTo(
            recorded.stream()
                .filter(seen -> GroupCodec.decode(seen.getEpoch()).equals(epoch()))
                .max(Comparator.comparingLong(Sighting::getAgeMillis))
                .map(EventTimes::epochBegan)
                .orElse(Instant.ofEpochMilli(epoch().build())));
  }

  void see(GroupView next, Moment now) {
    if (next.state() == GroupView.State.GONE) {
      recordEnd(next, now);
      return;
    }
    GroupView before = group;
    group = next;
    Set<Link> failed = before.failed();
    if (epoch().follows(before.version().epoch())) {
      endSlot(before, now);
    } else if (!epoch().equals(before.version().epoch())) {
      enterEpoch(now);
      if (isWitness) {
        recordSuccession(before, now);
      }
      failed = Set.of();
      cause = Optional.empty();
    }
    remember();
    recordTrouble(failed, trouble(before), now);
  }

  private void enterEpoch(Moment now) {
    isWitness = group.plan().filter(plan -> plan.routers().contains(self)).isPresent();
    epochBegan = isWitness ? now : now.backTo(Instant.ofEpochMilli(epoch().build()));
  }

  /** Each router does that by itself, and one that was stopped does it late. */
  private void endSlot(GroupView before, Moment now) {
    epochBegan = before.slot().map(slot -> now.backTo(slot.end())).orElse(now);
    // The kernel's counters go with the slot.
    totals.keySet().removeIf(place -> place.kind != Kind.KIND_LOSS);
    if (isWitness && before.state() != GroupView.State.BOOKED) {
      record(messages.event(Kind.KIND_ENDED, group), epochBegan);
    }
  }

  private void recordSuccession(GroupView before, Moment now) {
    Epoch old = before.version().epoch();
    boolean isAskedFor =
        epoch().revision() != old.revision() && epoch().revision() == epoch().build();
    if (isAskedFor) {
      record(messages.changed(before.version().spec(), group), now);
    }
    Set<Link> active = group.plan().map(Diary::active).orElseThrow();
    if (!links.isEmpty()
        && !(links.equals(active) && Collections.disjoint(links, before.failed()))) {
      String by = isAskedFor ? group.version().spec().origin().changedBy() : "";
      record(messages.moved(group, links, active, cause).setBy(by), now);
    }
    if (old.phase().isWaiting() && !epoch().phase().isWaiting()) {
      record(messages.event(Kind.KIND_STARTED, group), now);
    }
  }

  private void recordTrouble(Set<Link> failedBefore, List<?> troubleBefore, Moment now) {
    if (isWitness) {
      Sets.difference(group.failed(), failedBefore)
          .forEach(link -> record(messages.failedOver(group, link, links), now));
      if (group.role() == GroupView.Role.MEMBER && !trouble(group).equals(troubleBefore)) {
        record(messages.state(group), now);
      }
    }
  }

  /** The group may also have only left this router. */
  private void recordEnd(GroupView gone, Moment now) {
    GroupVersion version = gone.version();
    if (version.deleted() || version.isOver()) {
      boolean hasEnd =
          version.spec().lifetime().isPresent() || version.spec().schedule().isPresent();
      Kind kind = version.deletedBy().isEmpty() && hasEnd ? Kind.KIND_EXPIRED : Kind.KIND_DELETED;
      record(messages.event(kind, gone).setBy(version.deletedBy()), now);
    }
  }

  private void remember() {
    links = group.plan().map(Diary::active).orElse(links);
    cause = group.problem().isEmpty() ? Optional.empty() : cause.or(group::problem);
  }

  private Epoch epoch() {
    return group.version().epoch();
  }

  private static Set<Link> active(Plan plan) {
    return plan.structure().active().links().keySet();
  }

  /** What is worth an event when it changes. Slots that start and end have their own. */
  private static List<?> trouble(GroupView view) {
    return view.isTroubled() ? List.of(view.state(), view.isAtRisk(), view.bypassed()) : List.of();
  }

  /** The members keep what others have counted too, in case those never answer again. */
  void lost(Loss loss, Moment now) {
    if (loss.router().equals(self) || group.role() == GroupView.Role.MEMBER) {
      count(new Place(Kind.KIND_LOSS, loss.router(), loss.neighbour()), loss.packets(), now);
    }
  }

  void countFrom(MemberCounters counters) {
    totals.putAll(byPlace(counters));
  }

  void metered(MemberCounters counters, Moment now) {
    byPlace(counters).forEach((place, total) -> count(place, total, now));
  }

  private Map<Place, Long> byPlace(MemberCounters counters) {
    Map<Place, Long> counted = new HashMap<>();
    counted.put(new Place(Kind.KIND_EXCESS, self, Optional.empty()), counters.excessBytes());
    counted.put(new Place(Kind.KIND_LOW_TTL, self, Optional.empty()), counters.expiredPackets());
    counted.put(new Place(Kind.KIND_OVERSIZE, self, Optional.empty()), counters.oversizePackets());
    counters
        .droppedToward()
        .forEach(
            (next, packets) ->
                counted.put(new Place(Kind.KIND_EXCESS, self, Optional.of(next)), packets));
    return counted;
  }

  private void count(Place place, long total, Moment now) {
    long before = Objects.requireNonNullElse(totals.put(place, total), 0L);
    // A total falls when the router that keeps it starts again.
    long more = total < before ? total : total - before;
    if (more == 0) {
      return;
    }
    Spell spell = spells.get(place);
    if (spell == null || now.since(spell.end).compareTo(QUIET) > 0) {
      // What a count shows has happened since the one before it.
      Moment start = now.minus(Comparators.min(Timeouts.COUNT, now.since(epochBegan)));
      GroupId id = group.version().id();
      spell =
          new Spell(
              sighting(messages.spell(place.kind, id, place.router, place.neighbour), start),
              start,
              now);
    }
    Sighting.Builder grown = spell.sighting.toBuilder();
    GroupEvent.Builder event = grown.getEventBuilder();
    event.setEndTime(EventTimes.message(spell.start.time().plus(now.since(spell.start))));
    if (place.kind == Kind.KIND_EXCESS && place.neighbour.isEmpty()) {
      event.setBytes(event.getBytes() + more);
    } else {
      event.setPackets(event.getPackets() + more);
    }
    spells.put(place, new Spell(grown.build(), spell.start, now));
    history.accept(grown.build());
  }

  private void record(GroupEvent.Builder event, Moment when) {
    history.accept(sighting(event, when));
  }

  private Sighting sighting(GroupEvent.Builder event, Moment when) {
    return Sighting.newBuilder()
        .setEvent(
            event
                .setId(Long.toHexString(ThreadLocalRandom.current().nextLong()))
                .setTime(EventTimes.message(when.time())))
        .setWitness(ValueCodec.encode(self))
        .setEpoch(GroupCodec.encode(epoch()))
        .setAgeMillis(when.since(epochBegan).toMillis())
        .build();
  }
}
