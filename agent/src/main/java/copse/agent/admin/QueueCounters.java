package copse.agent.admin;

/** What one group's queues on this router have sent and dropped since they were made. */
public record QueueCounters(String group, long bytes, long packets, long drops) {}
