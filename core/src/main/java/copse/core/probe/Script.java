package copse.core.probe;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Predicate;

/**
 * The packets that each probe of a run consists of. Their order is part of the peer protocol: a
 * {@link Passage} has a bit for each.
 */
public enum Script {
  /** Shows what the kernels do with a standing group's packets. */
  VERIFICATION,

  /** Sends the same packets along a structure and over ordinary routes. */
  PROOF,

  /** The same, and TCP connections for the firewalls that follow those. */
  STATEFUL_PROOF;

  /** The volley that closes the connections, so that firewalls forget them. */
  public static final int CLOSING = 3;

  /** How many kinds of packet a proof tries. A group with fewer has each tried more often. */
  static final int SERVICES = 8;

  /** Which way a packet goes. */
  public enum Way {
    /** As the kernels send it, unaided. */
    INSTALLED(0),
    /** Over ordinary routes, whatever the group does. */
    ROUTED(1),
    /** Along the structure that is being tried. */
    PLANNED(2);

    private final int connection;

    Way(int connection) {
      this.connection = connection;
    }

    /** The series of the connection that is opened this way. */
    int connection() {
      return connection;
    }
  }

  /** What a packet is. */
  public enum Kind {
    SMALL(0),
    /** As large as the structure takes. */
    LARGE(0),
    /** One byte more. */
    LARGER(0),
    SYN(0),
    /** It goes the other way. */
    SYN_ACK(1),
    DATA(2),
    RESET(CLOSING);

    private final int volley;

    Kind(int volley) {
      this.volley = volley;
    }

    /** The packets of one volley are sent together, once all of the one before have been. */
    public int volley() {
      return volley;
    }

    public boolean isOfConnection() {
      return compareTo(SYN) >= 0;
    }
  }

  /**
   * One packet.
   *
   * @param series which of the group's kinds of packet it is of. For a connection, it is the {@link
   *     Way#connection}.
   */
  public record Packet(int index, Kind kind, Way way, int series) {
    public long bit() {
      return 1L << index;
    }
  }

  private static final Map<Script, List<Packet>> PACKETS =
      Map.of(VERIFICATION, verification(), PROOF, proof(false), STATEFUL_PROOF, proof(true));

  public List<Packet> packets() {
    return Objects.requireNonNull(PACKETS.get(this));
  }

  /** The bits of some packets. */
  public long bits(Predicate<Packet> some) {
    return packets().stream().filter(some).mapToLong(Packet::bit).sum();
  }

  /** How many volleys are sent before the routers are asked what they saw. */
  public int volleys() {
    return this == STATEFUL_PROOF ? CLOSING : 1;
  }

  private static List<Packet> verification() {
    List<Packet> packets = new ArrayList<>();
    add(packets, Probe.SMALL, Kind.SMALL, Way.INSTALLED, 0);
    add(packets, 2, Kind.LARGE, Way.INSTALLED, 0);
    return List.copyOf(packets);
  }

  /** What is tried goes twice, so that one stray loss condemns no structure. */
  private static List<Packet> proof(boolean stateful) {
    List<Packet> packets = new ArrayList<>();
    for (int service = 0; service < SERVICES; service++) {
      add(packets, 1, Kind.SMALL, Way.ROUTED, service);
      add(packets, 2, Kind.SMALL, Way.PLANNED, service);
    }
    add(packets, 1, Kind.LARGE, Way.ROUTED, 0);
    add(packets, 2, Kind.LARGE, Way.PLANNED, 0);
    add(packets, 1, Kind.LARGER, Way.ROUTED, 0);
    if (stateful) {
      for (Way way : Way.values()) {
        for (Kind kind : List.of(Kind.SYN, Kind.SYN_ACK, Kind.DATA, Kind.RESET)) {
          add(
              packets,
              way == Way.PLANNED && kind != Kind.RESET ? 2 : 1,
              kind,
              way,
              way.connection());
        }
      }
      // A connection that is open when the group moves.
      add(packets, 2, Kind.DATA, Way.PLANNED, Way.INSTALLED.connection());
    }
    return List.copyOf(packets);
  }

  private static void add(List<Packet> packets, int copies, Kind kind, Way way, int series) {
    for (int copy = 0; copy < copies; copy++) {
      packets.add(new Packet(packets.size(), kind, way, series));
    }
  }
}
