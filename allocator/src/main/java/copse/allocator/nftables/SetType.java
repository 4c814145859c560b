package copse.allocator.nftables;

import copse.netlink.Bytes;
import copse.netlink.NetlinkRequest;
import java.util.List;

/** The name and shape of a hashed set, or of a map to class ids. */
public record SetType(String name, List<Part> key, boolean map) {
  private static final int NFTA_SET_NAME = 2;
  private static final int NFTA_SET_FLAGS = 3;
  private static final int NFTA_SET_KEY_TYPE = 4;
  private static final int NFTA_SET_KEY_LEN = 5;
  private static final int NFTA_SET_DATA_TYPE = 6;
  private static final int NFTA_SET_DATA_LEN = 7;
  private static final int NFTA_SET_ID = 10;
  private static final int NFTA_SET_USERDATA = 13;
  private static final int NFT_SET_MAP = 8;
  private static final int UDATA_KEY_BYTE_ORDER = 0;
  private static final int UDATA_VALUE_BYTE_ORDER = 1;
  private static final int HOST_ORDER = 1;

  /** One part of a key, with the number by which {@code nft} knows its type. */
  public enum Part {
    IPV4_ADDRESS(7, 4),
    IPV6_ADDRESS(8, 16),
    CLASS_ID(23, 4),
    INTERFACE_NAME(41, 16);

    private final int type;
    private final int bytes;

    Part(int type, int bytes) {
      this.type = type;
      this.bytes = bytes;
    }
  }

  NetlinkRequest write(NetlinkRequest set, int idInTransaction) {
    int type = 0;
    int bytes = 0;
    for (Part part : key) {
      type = type << 6 | part.type;
      bytes += part.bytes;
    }
    set.text(NFTA_SET_NAME, name).be32(NFTA_SET_ID, idInTransaction);
    set.be32(NFTA_SET_KEY_TYPE, type).be32(NFTA_SET_KEY_LEN, bytes);
    byte[] orders = UserData.of(UDATA_KEY_BYTE_ORDER, Bytes.u32(key.size() == 1 ? HOST_ORDER : 0));
    if (map) {
      set.be32(NFTA_SET_FLAGS, NFT_SET_MAP);
      set.be32(NFTA_SET_DATA_TYPE, Part.CLASS_ID.type).be32(NFTA_SET_DATA_LEN, Part.CLASS_ID.bytes);
      orders = Bytes.concat(orders, UserData.of(UDATA_VALUE_BYTE_ORDER, Bytes.u32(HOST_ORDER)));
    }
    return set.bytes(NFTA_SET_USERDATA, orders);
  }
}
