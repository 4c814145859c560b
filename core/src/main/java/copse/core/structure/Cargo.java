package copse.core.structure;

import copse.core.value.Selector;

/**
 * What a structure is sized for. Where it has cycles, unicast and multicast take different ways.
 */
public enum Cargo {
  UNICAST,
  MULTICAST,
  BOTH;

  public static Cargo of(Selector selector) {
    if (selector.multicast().isEmpty()) {
      return UNICAST;
    }
    return selector.hasUnicast() ? BOTH : MULTICAST;
  }

  public boolean hasUnicast() {
    return this != MULTICAST;
  }

  public boolean hasMulticast() {
    return this != UNICAST;
  }
}
