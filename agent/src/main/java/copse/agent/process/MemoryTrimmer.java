package copse.agent.process;

import java.util.Map;

/** Keeps the process small. The launcher's JVM flags do the rest. */
public final class MemoryTrimmer {
  private static final long SLACK_BYTES = 4 << 20;

  private long settledBytes;
  private long lastActivity = -1;

  /** Sizes Netty for one thread and small messages. It must come before Netty's first use. */
  public static void shrinkNetty() {
    Map.of(
            "io.netty.allocator.type", "pooled",
            "io.netty.allocator.numDirectArenas", "1",
            "io.netty.allocator.numHeapArenas", "1",
            "io.netty.allocator.maxOrder", "5",
            "io.netty.leakDetection.level", "disabled",
            "io.netty.jfr.enabled", "false",
            "io.netty.handler.ssl.noOpenSsl", "true",
            "io.netty.machineId", "00:00:00:00:00:00")
        .forEach(System.getProperties()::putIfAbsent);
  }

  /**
   * Gives memory back after a busy spell, since the JVM shrinks its heap only in a full collection.
   *
   * @param activity a count that stands still while the agent is idle, and a pause harms nothing
   */
  public void trimIfIdle(long activity) {
    Runtime jvm = Runtime.getRuntime();
    if (activity == lastActivity && jvm.totalMemory() > settledBytes + SLACK_BYTES) {
      System.gc();
      settledBytes = jvm.totalMemory();
    }
    lastActivity = activity;
  }
}
