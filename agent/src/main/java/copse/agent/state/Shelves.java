package copse.agent.state;

import com.google.common.collect.Comparators;
import com.google.common.collect.Maps;
import copse.proto.admin.v1.GroupEvent;
import java.time.Instant;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

/** Sightings in memory, encoded, with a shelf for each name. It decides what is forgotten. */
final class Shelves {
  static final int MOST_BYTES = 8 << 20;
  static final int BYTES_OF_A_NAME = 128 << 10;

  /** Names that take no more than this keep half of all the room to themselves. */
  private static final int QUIET_BYTES = 8 << 10;

  /** The one that was written to longest ago comes first. */
  private final Map<String, Shelf> byName = new LinkedHashMap<>();

  private long bytes;

  /** The sightings of one kind by their ids, the oldest first. */
  private static final class Pile {
    final Map<String, byte[]> records = new LinkedHashMap<>(2);
    int bytes;
  }

  private static final class Shelf {
    final Map<GroupEvent.Kind, Pile> piles = new EnumMap<>(GroupEvent.Kind.class);
    Instant latest = Instant.MIN;

    int bytes() {
      return piles.values().stream().mapToInt(pile -> pile.bytes).sum();
    }

    Stream<byte[]> records() {
      return piles.values().stream().flatMap(pile -> pile.records.values().stream());
    }
  }

  /** Returns whether the event is new, and not a spell that has grown. */
  boolean put(GroupEvent event, byte[] record) {
    Shelf shelf = Objects.requireNonNullElseGet(byName.remove(event.getGroup()), Shelf::new);
    byName.put(event.getGroup(), shelf);
    shelf.latest = Comparators.max(shelf.latest, EventTimes.end(event));
    Pile pile = shelf.piles.computeIfAbsent(event.getKind(), first -> new Pile());
    byte[] replaced = pile.records.put(event.getId(), record);
    grow(pile, Journal.bytesOf(record) - (replaced == null ? 0 : Journal.bytesOf(replaced)));
    trim(shelf, BYTES_OF_A_NAME);
    if (bytes > MOST_BYTES) {
      makeRoom();
    }
    return replaced == null;
  }

  /** The largest pile gives way, so that a run of spells does not push out the group's changes. */
  private void trim(Shelf shelf, int limit) {
    while (shelf.bytes() > limit) {
      Pile largest =
          Collections.max(shelf.piles.values(), Comparator.comparingInt(pile -> pile.bytes));
      Iterator<byte[]> oldest = largest.records.values().iterator();
      grow(largest, -Journal.bytesOf(oldest.next()));
      oldest.remove();
    }
  }

  /** Frees an eighth at once, since it looks at every name. */
  private void makeRoom() {
    for (int limit = BYTES_OF_A_NAME; noisyBytes() > MOST_BYTES / 2; limit -= limit / 8) {
      for (Shelf shelf : byName.values()) {
        trim(shelf, limit);
      }
    }
    Iterator<Shelf> stalest = byName.values().iterator();
    while (bytes > MOST_BYTES - MOST_BYTES / 8) {
      bytes -= stalest.next().bytes();
      stalest.remove();
    }
  }

  private long noisyBytes() {
    return byName.values().stream()
        .mapToLong(Shelf::bytes)
        .filter(size -> size > QUIET_BYTES)
        .sum();
  }

  private void grow(Pile pile, int more) {
    pile.bytes += more;
    bytes += more;
  }

  long bytes() {
    return bytes;
  }

  List<byte[]> all() {
    return byName.values().stream().flatMap(Shelf::records).toList();
  }

  List<byte[]> of(String name) {
    return Stream.ofNullable(byName.get(name)).flatMap(Shelf::records).toList();
  }

  List<String> namesSince(Instant time) {
    return List.copyOf(Maps.filterValues(byName, shelf -> !shelf.latest.isBefore(time)).keySet());
  }
}
