package copse.allocator.layout;

import copse.core.value.Bandwidth;
import copse.core.value.Limits;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.regex.Pattern;

/**
 * A backbone interface, on which groups may reserve.
 *
 * @param capacity the interface's speed if absent, which a virtual one does not have
 * @param overheadBytes what a packet takes beyond its length; by the kind of link, if absent
 * @param replaceQdisc whether a qdisc that someone else configured may be replaced
 */
public record PortSettings(
    String name, Optional<Bandwidth> capacity, OptionalInt overheadBytes, boolean replaceQdisc) {
  private static final Pattern NAME = Pattern.compile("[\\p{Graph}&&[^/:]]{1,15}");

  public PortSettings {
    if (!NAME.matcher(name).matches()) {
      throw new IllegalArgumentException(
          "'"
              + name
              + "' is not an interface's name: 1 to 15 ASCII characters, without space, '/' or ':'");
    }
    if (capacity.filter(Limits.LEAST_BANDWIDTH::exceeds).isPresent()) {
      throw new IllegalArgumentException(
          "the capacity of " + name + " must be at least " + Limits.LEAST_BANDWIDTH);
    }
  }

  /** What the operator does about an interface without a speed. */
  public static String howToGiveCapacity(String name) {
    return "set interfaces.capacity in copsed.yaml, as in {name: " + name + ", capacity: 100mbit}";
  }
}
