package copse.allocator.classify;

import copse.allocator.nftables.Name;
import copse.allocator.nftables.Rule;
import copse.allocator.nftables.SetType;
import copse.allocator.nftables.SetType.Part;
import copse.allocator.nftables.Span;
import copse.allocator.nftables.Value;
import copse.allocator.rtnetlink.Family;
import copse.core.value.Address;
import copse.core.value.Match;
import copse.core.value.Prefix;
import copse.netlink.Bytes;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.Locale;

/**
 * Addresses or ports that a group selects packets by.
 *
 * @param length a prefix's, and 0 for ports
 */
record Range(Field field, Span span, int length) {
  /** What a range is of. Each has its own maps. */
  enum Field {
    SOURCES4(Part.IPV4_ADDRESS),
    SOURCES6(Part.IPV6_ADDRESS),
    DESTINATIONS4(Part.IPV4_ADDRESS),
    DESTINATIONS6(Part.IPV6_ADDRESS),
    SERVICES(Part.PORT);

    private final Part part;

    Field(Part part) {
      this.part = part;
    }

    static Field sources(Family family) {
      return family == Family.IPV4 ? SOURCES4 : SOURCES6;
    }

    static Field destinations(Family family) {
      return family == Family.IPV4 ? DESTINATIONS4 : DESTINATIONS6;
    }

    /** How the names of its maps begin. */
    String stem() {
      return name().toLowerCase(Locale.ROOT) + "_";
    }

    /**
     * The map from each key of a layer's ranges to the first of its range, for {@link
     * Rule#mapInKey}.
     */
    SetType map(int layer) {
      return SetType.set(Name.inet(stem() + layer), SetType.Kind.SPANS, part).to(Part.WORD, part);
    }
  }

  static Range source(Prefix prefix) {
    return of(Field.sources(Family.of(prefix.network())), prefix);
  }

  static Range destination(Prefix prefix) {
    return of(Field.destinations(Family.of(prefix.network())), prefix);
  }

  static Range of(Match.Ports ports) {
    Span span = new Span(BigInteger.valueOf(ports.first()), BigInteger.valueOf(ports.last()));
    return new Range(Field.SERVICES, span, 0);
  }

  private static Range of(Field field, Prefix prefix) {
    return new Range(field, Span.of(prefix), prefix.length());
  }

  /** How people write it. */
  String label() {
    return field == Field.SERVICES
        ? span.first() + "-" + span.last()
        : new Prefix(Address.of(Span.bytes(span.first(), field.part.bytes())), length).toString();
  }

  /** What its map gives for each of its keys. */
  Value value() {
    byte[] first =
        Arrays.copyOf(Span.bytes(span.first(), field.part.bytes()), 4 * field.part.words());
    return new Value(Bytes.concat(new byte[4], first), label());
  }
}
