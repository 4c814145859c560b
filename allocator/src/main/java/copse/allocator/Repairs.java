package copse.allocator;

import java.util.concurrent.atomic.AtomicLong;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Counts and logs what was put back after someone else changed it. */
final class Repairs {
  private static final Logger LOG = LoggerFactory.getLogger(Repairs.class);

  private final AtomicLong total = new AtomicLong();

  void add(int objects, String what) {
    if (objects > 0) {
      total.addAndGet(objects);
      LOG.warn("Put back what something else had changed: {} ({})", what, objects);
    }
  }

  long total() {
    return total.get();
  }
}
