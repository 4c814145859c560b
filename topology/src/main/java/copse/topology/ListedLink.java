package copse.topology;

import copse.core.value.Bandwidth;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/**
 * One link as the file lists it. Several may join the same two routers.
 *
 * @param a the end that comes first among the file's nodes
 * @param line where the file lists it, from 1; 0 if that is not known
 * @param attributes by lower-case name
 */
public record ListedLink(
    Router a, Router b, int line, Map<String, String> attributes, Direction direction) {
  /** Which way the attributes hold. A link listed in one direction only serves both. */
  public enum Direction {
    BOTH,
    FORTH,
    BACK
  }

  public ListedLink(Router a, Router b, int line, Map<String, String> attributes) {
    this(a, b, line, attributes, Direction.BOTH);
  }

  public ListedLink {
    if (a.index() >= b.index()) {
      throw new IllegalArgumentException("a link's ends must ascend");
    }
    attributes = Map.copyOf(attributes);
  }

  /** The value of an attribute, whose name may be in any letter case. */
  public Optional<String> attribute(String name) {
    return Optional.ofNullable(attributes.get(name.toLowerCase(Locale.ROOT)));
  }

  /**
   * The attribute {@code capacity}, if the file gives it.
   *
   * @throws IllegalArgumentException if it is no bandwidth, or lacks a unit
   */
  public Optional<Bandwidth> capacity() {
    try {
      return attribute("capacity").map(Bandwidth::parse);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(describe() + ": " + e.getMessage(), e);
    }
  }

  String describe() {
    return (line == 0 ? "" : "line " + line + ": ") + "link " + a.name() + " - " + b.name();
  }
}
