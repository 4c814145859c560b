package copse.allocator.nftables;

import copse.netlink.KernelException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * Changes to sets' elements, made in their order and in as few transactions as hold them. A commit
 * costs the kernel far more than an element does. Any call may commit what came before it.
 */
public final class ElementBatch {
  /** So many elements of any of our sets fit the 64 KiB of one attribute. */
  private static final int ELEMENTS_PER_TRANSACTION = 800;

  private static final int ELEMENTS_PER_SPAN = 2;

  private final NftTables tables;
  private Transaction transaction;
  private int elements;

  ElementBatch(NftTables tables) {
    this.tables = tables;
    transaction = tables.begin();
  }

  /**
   * Turns the elements {@code before} into those {@code after}. A large change takes several
   * transactions: it adds in the order of {@code after}, and then deletes in the reverse order of
   * {@code before}. An element that changes is never missing in between.
   */
  public ElementBatch changeElements(Map<Key, Value> before, Map<Key, Value> after)
      throws KernelException {
    List<Key> changed = missingFrom(before, after);
    List<Key> gone = new ArrayList<>(before.keySet());
    gone.removeIf(after::containsKey);
    Collections.reverse(gone);
    changed.addAll(gone);
    for (int from = 0; from < changed.size(); from += ELEMENTS_PER_TRANSACTION) {
      List<Key> part =
          changed.subList(from, Math.min(changed.size(), from + ELEMENTS_PER_TRANSACTION));
      Transaction next = withRoomFor(part.size());
      next.deleteElements(heldBy(before, part));
      next.addElements(heldBy(after, part), after);
    }
    return this;
  }

  /** Turns the spans {@code before} into those {@code after}, a few hundred in one step. */
  public ElementBatch changeSpans(SetType set, Map<Span, Value> before, Map<Span, Value> after)
      throws KernelException {
    List<Span> gone = missingFrom(after, before);
    List<Span> fresh = missingFrom(before, after);
    makeRoomFor(ELEMENTS_PER_SPAN * (gone.size() + fresh.size()));
    for (Span span : gone) {
      withRoomFor(ELEMENTS_PER_SPAN).deleteSpan(set, span);
    }
    for (Span span : fresh) {
      withRoomFor(ELEMENTS_PER_SPAN).addSpan(set, span, Objects.requireNonNull(after.get(span)));
    }
    return this;
  }

  /** Deletes all of a set's elements. */
  public ElementBatch flush(SetType set) throws KernelException {
    withRoomFor(1).flush(set);
    return this;
  }

  /** Makes the changes that are left. */
  public void commit() throws KernelException {
    if (elements > 0) {
      transaction.commit();
      transaction = tables.begin();
      elements = 0;
    }
  }

  private void makeRoomFor(int more) throws KernelException {
    if (elements + more > ELEMENTS_PER_TRANSACTION) {
      commit();
    }
  }

  private Transaction withRoomFor(int more) throws KernelException {
    makeRoomFor(more);
    elements += more;
    return transaction;
  }

  /** The keys of {@code all} for which {@code some} has no value, or another. */
  private static <K> List<K> missingFrom(Map<K, Value> some, Map<K, Value> all) {
    List<K> keys = new ArrayList<>();
    all.forEach(
        (key, value) -> {
          if (!value.equals(some.get(key))) {
            keys.add(key);
          }
        });
    return keys;
  }

  private static List<Key> heldBy(Map<Key, Value> elements, List<Key> keys) {
    List<Key> held = new ArrayList<>(keys);
    held.removeIf(key -> !elements.containsKey(key));
    return held;
  }
}
