package copse.agent.wire;

import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * Lets equal immutable values share one object, so that a thousand groups on the same routers do
 * not hold a thousand copies of each. The table has a fixed size and a collision evicts, so no
 * input can grow it. Safe on any thread.
 */
final class Interner<T> {
  private static final int BITS = 11;
  private static final int GOLDEN_RATIO = 0x9e3779b9;

  private final AtomicReferenceArray<@Nullable T> slots = new AtomicReferenceArray<>(1 << BITS);

  T intern(T value) {
    int slot = (value.hashCode() * GOLDEN_RATIO) >>> (Integer.SIZE - BITS);
    T known = slots.get(slot);
    if (known != null && known.equals(value)) {
      return known;
    }
    slots.lazySet(slot, value);
    return value;
  }
}
