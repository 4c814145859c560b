package copse.core.value;

import java.util.HexFormat;

/**
 * Settings that a later release added, as their encoded bytes. They are kept and passed on, so that
 * a group is the same group at every router.
 */
public record UnknownFields(String hex) {
  public static final UnknownFields NONE = new UnknownFields("");

  public static UnknownFields of(byte[] encoded) {
    return encoded.length == 0 ? NONE : new UnknownFields(HexFormat.of().formatHex(encoded));
  }

  public boolean isEmpty() {
    return hex.isEmpty();
  }

  public byte[] bytes() {
    return HexFormat.of().parseHex(hex);
  }
}
