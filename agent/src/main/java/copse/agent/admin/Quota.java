package copse.agent.admin;

/**
 * What clients may ask of the admin API. Each listener has its own share of calls and connections,
 * so remote clients cannot lock a local operator out.
 *
 * @param callsPerSecond also the greatest burst
 * @param backlog the changes that one watcher may fall behind by
 */
record Quota(int callsPerSecond, int connections, int watchers, int backlog) {
  static final Quota DEFAULT = new Quota(5_000, 256, 64, 8_192);

  /** Further calls on a connection wait in the client. */
  static final int CALLS_PER_CONNECTION = 128;

  /** Twice a request with the most members and prefixes, and the longest names. */
  static final int REQUEST_BYTES = 256 * 1024;

  /** For a router's name or address, and for a prefix. */
  static final int WORD_LENGTH = 64;

  static final int FILE_NAME_LENGTH = 255;

  /** A page ends once it is past this, well under the 4 MiB that gRPC clients accept. */
  static final int PAGE_BYTES = 256 * 1024;
}
