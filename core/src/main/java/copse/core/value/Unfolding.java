package copse.core.value;

import java.util.IdentityHashMap;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.ToIntFunction;

/**
 * Checks that a document whose parts refer to one another, as YAML's aliases do, unfolds to a tree
 * of bounded size. A reader may then follow the references as if they were copies. It takes time in
 * proportion to the document as written, and parts are told apart by identity.
 *
 * @param <P> a part of the document
 */
public final class Unfolding<P> {
  private static final int MAX_MEBIBYTES = 16;
  private static final long UNFINISHED = -1;

  /** A part that cannot be unfolded, and the reason in words for the document's author. */
  public record Fault<P>(P part, String problem) {}

  private final Function<P, List<P>> children;
  private final ToIntFunction<P> ownLength;
  private final IdentityHashMap<P, Long> sizes = new IdentityHashMap<>();

  private Unfolding(Function<P, List<P>> children, ToIntFunction<P> ownLength) {
    this.children = children;
    this.ownLength = ownLength;
  }

  /**
   * Finds the first part that holds itself or is too large.
   *
   * @param children in the order of the text. References point backwards in that order, so the walk
   *     goes no deeper than the text is nested.
   * @param ownLength the characters of a part, without those of its children
   */
  public static <P> Optional<Fault<P>> check(
      P root, Function<P, List<P>> children, ToIntFunction<P> ownLength) {
    return new Unfolding<>(children, ownLength).measure(root);
  }

  private Optional<Fault<P>> measure(P part) {
    Long known = sizes.putIfAbsent(part, UNFINISHED);
    if (known != null) {
      return known == UNFINISHED
          ? Optional.of(
              new Fault<>(
                  part,
                  "this anchor is used inside the value that it names; give it a name of its own"))
          : Optional.empty();
    }
    long size = 1L + ownLength.applyAsInt(part);
    for (P child : children.apply(part)) {
      Optional<Fault<P>> fault = measure(child);
      if (fault.isPresent()) {
        return fault;
      }
      size += sizes.getOrDefault(child, 0L);
    }
    sizes.put(part, size);
    return size > MAX_MEBIBYTES << 20
        ? Optional.of(
            new Fault<>(
                part,
                "with its aliases written out, this is larger than the limit of "
                    + (MAX_MEBIBYTES + " MiB")))
        : Optional.empty();
  }
}
