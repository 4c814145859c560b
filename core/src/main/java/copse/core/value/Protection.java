package copse.core.value;

/** The single failures that a group keeps standby links for. */
public enum Protection {
  NONE,
  /** Of any one link. */
  LINKS,
  /** Of any one link, or any one router that is no member. */
  ROUTERS;

  /** Each failure costs a plan a shortest-path search for each member. */
  static final int MOST_MEMBERS = 100;

  public static Protection of(boolean links, boolean routers) {
    if (routers) {
      return ROUTERS;
    }
    return links ? LINKS : NONE;
  }

  public void check(int members) {
    if (this != NONE && members > MOST_MEMBERS) {
      throw new IllegalArgumentException(
          "a protected group has at most " + MOST_MEMBERS + " members");
    }
  }
}
