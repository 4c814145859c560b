package copse.agent.admin;

/** What one group's queue on one interface has sent and dropped since it was made. */
public record Traffic(String group, String port, long bytes, long packets, long drops) {}
