package copse.allocator.policy;

import copse.allocator.rtnetlink.PacketSelector;

/**
 * Packets that no group steers, since a policy may apply to them that the kernel cannot be asked
 * about in time.
 *
 * @param cause that policy, for an operator
 * @param isInverted whether they are the packets of its family that the selector does not match
 */
public record Exemption(String cause, Scope scope, PacketSelector selector, boolean isInverted) {
  /** Which packets the selector is tried on. */
  public enum Scope {
    FORWARDED,
    /** The router's own, if they have a mark. */
    OWN_MARKED,
    /** Forwarded and own ones, by their mark and by the one that Copse would give them. */
    ALL
  }
}
