package copse.core.group;

/** The health of one epoch's structure. It only ever gets worse; the cure is a new epoch. */
public enum Condition {
  /** Every link carries the group as planned. */
  INTACT,
  /**
   * It still carries traffic but should be replaced: a link is drained, distances changed, or a
   * protected group has lost a link.
   */
  STRAINED,
  /** A link or router is gone. Traffic takes ordinary routes. */
  BROKEN
}
