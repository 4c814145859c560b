package copse.topology;

import java.math.BigDecimal;
import java.util.Locale;
import java.util.regex.Pattern;

/** Where a link's cost comes from: {@code hops}, or the name of a link attribute. */
public record Weight(String name) {
  public static final Weight HOPS = new Weight("hops");

  /** Low enough that no path's cost overflows. */
  public static final long MAX_COST = 1_000_000_000_000L;

  private static final Pattern NUMBER =
      Pattern.compile("[+-]?(\\d{1,40}(\\.\\d{0,40})?|\\.\\d{1,40})([eE][+-]?\\d{1,3})?");

  public Weight {
    name = name.strip().toLowerCase(Locale.ROOT);
  }

  /**
   * The attribute's value.
   *
   * @throws IllegalArgumentException if the link lacks it, or it is no cost
   */
  BigDecimal value(ListedLink listed) {
    if (equals(HOPS)) {
      return BigDecimal.ONE;
    }
    String text =
        listed
            .attribute(name)
            .orElseThrow(() -> bad(listed, "has no " + name + "; add it, or use --weight hops"));
    if (!NUMBER.matcher(text).matches()) {
      throw bad(listed, "has the " + name + " '" + text + "', which is not a number");
    }
    BigDecimal cost = new BigDecimal(text);
    if (cost.signum() < 0 || cost.compareTo(BigDecimal.valueOf(MAX_COST)) > 0) {
      throw bad(listed, "has the " + name + " " + text + "; a cost is from 0 to " + MAX_COST);
    }
    return cost;
  }

  boolean isNumberOn(ListedLink listed) {
    return listed.attribute(name).filter(NUMBER.asMatchPredicate()).isPresent();
  }

  private static IllegalArgumentException bad(ListedLink listed, String problem) {
    return new IllegalArgumentException(listed.describe() + " " + problem);
  }

  @Override
  public String toString() {
    return name;
  }
}
