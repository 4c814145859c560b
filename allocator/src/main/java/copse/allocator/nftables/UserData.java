package copse.allocator.nftables;

import copse.netlink.Bytes;
import copse.netlink.Fields;

/** Notes that the kernel keeps for {@code nft}, each a type, a length and a value. */
final class UserData {
  private static final int COMMENT = 0;

  private UserData() {}

  static byte[] of(int type, byte[] value) {
    return Bytes.concat(new byte[] {(byte) type, (byte) value.length}, value);
  }

  static byte[] comment(String text) {
    return of(COMMENT, Bytes.text(text));
  }

  static String commentIn(Fields notes) {
    return notes.u8(0) == COMMENT ? notes.after(2).text() : "";
  }
}
