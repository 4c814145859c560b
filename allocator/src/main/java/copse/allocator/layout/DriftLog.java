package copse.allocator.layout;

import java.util.concurrent.atomic.AtomicLong;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Counts and logs what was put back after someone else changed it. */
public final class DriftLog {
  private static final Logger LOG = LoggerFactory.getLogger(DriftLog.class);

  private final AtomicLong total = new AtomicLong();

  public void add(int objects, String what) {
    if (objects > 0) {
      total.addAndGet(objects);
      LOG.warn("Put back what something else had changed: {} ({})", what, objects);
    }
  }

  public long total() {
    return total.get();
  }
}
