package copse.core.graph;

import java.util.Arrays;

/** A priority queue of ints with long keys, unboxed. Of equal keys the lower item leaves first. */
public final class Heap {
  private long[] keys = new long[16];
  private int[] items = new int[16];
  private int size;

  public boolean isEmpty() {
    return size == 0;
  }

  /** The key of the item that {@link #remove} returns next. */
  public long leastKey() {
    return keys[0];
  }

  public void add(long key, int item) {
    if (size == keys.length) {
      keys = Arrays.copyOf(keys, 2 * size);
      items = Arrays.copyOf(items, 2 * size);
    }
    int slot = size++;
    while (slot > 0 && !precedes((slot - 1) / 2, key, item)) {
      slot = pull((slot - 1) / 2, slot);
    }
    keys[slot] = key;
    items[slot] = item;
  }

  public int remove() {
    int least = items[0];
    size--;
    long key = keys[size];
    int item = items[size];
    int slot = 0;
    for (int child = 1; child < size; child = 2 * slot + 1) {
      int lesser =
          child + 1 < size && precedes(child + 1, keys[child], items[child]) ? child + 1 : child;
      if (!precedes(lesser, key, item)) {
        break;
      }
      slot = pull(lesser, slot);
    }
    keys[slot] = key;
    items[slot] = item;
    return least;
  }

  private boolean precedes(int slot, long key, int item) {
    return keys[slot] < key || (keys[slot] == key && items[slot] <= item);
  }

  /** Moves an entry and returns the slot that it left. */
  private int pull(int from, int to) {
    keys[to] = keys[from];
    items[to] = items[from];
    return from;
  }
}
