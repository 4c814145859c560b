package copse.allocator.nftables;

import copse.allocator.rtnetlink.Family;
import copse.netlink.Bytes;
import copse.netlink.NetlinkRequest;
import java.time.Duration;
import java.util.List;

/** The name and shape of a set, or of a map if it has {@code data}. */
public record SetType(Name name, Kind kind, List<Part> key, List<Part> data) {
  private static final int NFTA_SET_NAME = 2;
  private static final int NFTA_SET_FLAGS = 3;
  private static final int NFTA_SET_KEY_TYPE = 4;
  private static final int NFTA_SET_KEY_LEN = 5;
  private static final int NFTA_SET_DATA_TYPE = 6;
  private static final int NFTA_SET_DATA_LEN = 7;
  private static final int NFTA_SET_DESC = 9;
  private static final int NFTA_SET_DESC_SIZE = 1;
  private static final int NFTA_SET_ID = 10;
  private static final int NFTA_SET_TIMEOUT = 11;
  private static final int NFTA_SET_USERDATA = 13;
  private static final int NFT_SET_INTERVAL = 4;
  private static final int NFT_SET_MAP = 8;
  private static final int NFT_SET_TIMEOUT = 0x10;
  private static final int NFT_SET_EVAL = 0x20;
  private static final int UDATA_KEY_BYTE_ORDER = 0;
  private static final int UDATA_VALUE_BYTE_ORDER = 1;
  private static final int HOST_ORDER = 1;
  private static final int NETWORK_ORDER = 2;

  /** How a set gets its elements. */
  public enum Kind {
    /** The agent writes single keys. */
    HASHED(0, 0, Duration.ZERO),
    /** The agent writes spans of keys, which do not overlap. */
    SPANS(NFT_SET_INTERVAL, 0, Duration.ZERO),
    /** Rules add keys. */
    LEARNED(NFT_SET_EVAL, 1 << 14, Duration.ZERO),
    /** Rules add keys, of which a router may have many. */
    COUNTED(NFT_SET_EVAL, 1 << 17, Duration.ZERO),
    /** Rules add keys, which last a second. */
    RECENT(NFT_SET_EVAL | NFT_SET_TIMEOUT, 1 << 16, Duration.ofSeconds(1)),
    /** Rules add keys, which last until an operator has had time to ask. */
    NOTED(NFT_SET_EVAL | NFT_SET_TIMEOUT, 1 << 12, Duration.ofMinutes(1));

    private final int flags;
    private final int capacity;

    private final Duration lifetime;

    Kind(int flags, int capacity, Duration lifetime) {
      this.lifetime = lifetime;
      this.flags = flags;
      this.capacity = capacity;
    }
  }

  /** One part of a key, with the number by which {@code nft} knows its type. */
  public enum Part {
    IPV4_ADDRESS(7, 4, NETWORK_ORDER),
    IPV6_ADDRESS(8, 16, NETWORK_ORDER),
    MAC_ADDRESS(9, 6, NETWORK_ORDER),
    PROTOCOL(12, 1, NETWORK_ORDER),
    PORT(13, 2, NETWORK_ORDER),
    /** A mark, or any other four bytes. */
    WORD(19, 4, HOST_ORDER),
    INTERFACE_INDEX(20, 4, HOST_ORDER),
    CLASS_ID(23, 4, HOST_ORDER),
    INTERFACE_NAME(41, 16, HOST_ORDER),
    TIME(43, 8, HOST_ORDER);

    private final int type;
    private final int bytes;
    private final int order;

    Part(int type, int bytes, int order) {
      this.type = type;
      this.bytes = bytes;
      this.order = order;
    }

    public static Part address(Family family) {
      return family == Family.IPV4 ? IPV4_ADDRESS : IPV6_ADDRESS;
    }

    public int bytes() {
      return bytes;
    }

    /** The registers that it fills. Each part of a longer key is padded to whole ones. */
    public int words() {
      return (bytes + 3) / 4;
    }
  }

  public static SetType set(Name name, Kind kind, Part... key) {
    return new SetType(name, kind, List.of(key), List.of());
  }

  /** The map from this set's keys. */
  public SetType to(Part... value) {
    return new SetType(name, kind, key, List.of(value));
  }

  int keyWords() {
    return key.stream().mapToInt(Part::words).sum();
  }

  int keyBytes() {
    return bytes(key);
  }

  static int bytes(List<Part> parts) {
    return parts.size() == 1 ? parts.get(0).bytes : 4 * parts.stream().mapToInt(Part::words).sum();
  }

  void write(NetlinkRequest set, int idInTransaction) {
    set.text(NFTA_SET_NAME, name.text()).be32(NFTA_SET_ID, idInTransaction);
    set.be32(NFTA_SET_KEY_TYPE, type(key)).be32(NFTA_SET_KEY_LEN, keyBytes());
    set.be32(NFTA_SET_FLAGS, kind.flags | (data.isEmpty() ? 0 : NFT_SET_MAP));
    if (kind.capacity > 0) {
      set.nest(NFTA_SET_DESC).be32(NFTA_SET_DESC_SIZE, kind.capacity).end();
    }
    if (!kind.lifetime.isZero()) {
      set.bytes(
          NFTA_SET_TIMEOUT, Bytes.concat(new byte[4], Bytes.be32((int) kind.lifetime.toMillis())));
    }
    byte[] orders = UserData.of(UDATA_KEY_BYTE_ORDER, order(key));
    if (!data.isEmpty()) {

      set.be32(NFTA_SET_DATA_TYPE, type(data)).be32(NFTA_SET_DATA_LEN, bytes(data));
      orders = Bytes.concat(orders, UserData.of(UDATA_VALUE_BYTE_ORDER, order(data)));
    }
    set.bytes(NFTA_SET_USERDATA, orders);
  }

  private static int type(List<Part> parts) {
    return parts.stream().mapToInt(part -> part.type).reduce(0, (all, next) -> all << 6 | next);
  }

  private static byte[] order(List<Part> parts) {
    return Bytes.u32(parts.size() == 1 ? parts.get(0).order : 0);
  }
}
