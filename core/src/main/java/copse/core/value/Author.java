package copse.core.value;

import java.util.Optional;

/**
 * Who asks for a group or a change, and the most that it may ask for.
 *
 * @param maxRate for each group
 */
public record Author(String name, Optional<Bandwidth> maxRate, Priority highest) {
  public static final Author UNKNOWN = unlimited("");

  public static Author unlimited(String name) {
    return new Author(name, Optional.empty(), Priority.HIGHEST);
  }

  /** Throws IllegalArgumentException if a group has more than this author may give it. */
  public void check(GroupSpec spec) {
    Bandwidth stream =
        spec.memberRates().map(rates -> rates.send().total(spec.nodes())).orElse(spec.bandwidth());
    Bandwidth rate = spec.selector().hasTwin() ? stream.plus(stream) : stream;
    if (maxRate.filter(rate::exceeds).isPresent()) {
      throw new IllegalArgumentException(
          "%s may give a group at most %s, and this one would have %s"
              .formatted(name, maxRate.get(), rate));
    }
    if (spec.priority().isAbove(highest)) {
      throw new IllegalArgumentException(
          "%s may use no priority above %d, and this group would have %d"
              .formatted(name, highest.level(), spec.priority().level()));
    }
    if (spec.exclusive() && maxRate.isPresent()) {
      throw new IllegalArgumentException(
          "%s may give a group at most %s, and an exclusive one takes its links whole"
              .formatted(name, maxRate.get()));
    }
  }
}
