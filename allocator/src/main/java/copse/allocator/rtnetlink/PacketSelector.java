package copse.allocator.rtnetlink;

import copse.core.value.Address;
import copse.core.value.Prefix;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * The packets that an {@link IpRule} or an {@link IpsecPolicy} applies to.
 *
 * @param input the interface that they come in on, which is {@code lo} for the router's own
 * @param protocol 0 for any, and so is {@code tos}
 */
public record PacketSelector(
    Prefix source,
    Prefix destination,
    Mark mark,
    Optional<String> input,
    int protocol,
    PortRange sourcePorts,
    PortRange destinationPorts,
    int tos) {
  public static final String OWN_INPUT = "lo";

  /** The marks whose bits under {@code mask} are {@code value}. */
  public record Mark(int value, int mask) {
    public static final Mark ANY = new Mark(0, 0);

    public Mark {
      value &= mask;
    }

    public boolean matches(int mark) {
      return (mark & mask) == value;
    }

    public boolean overlaps(Mark other) {
      return ((value ^ other.value) & mask & other.mask) == 0;
    }

    @Override
    public String toString() {
      return "0x%x".formatted(value) + (mask == -1 ? "" : "/0x%x".formatted(mask));
    }
  }

  /** Both ends belong to it. */
  public record PortRange(int first, int last) {
    public static final PortRange ANY = new PortRange(0, 0xffff);

    public boolean contains(int port) {
      return first <= port && port <= last;
    }

    @Override
    public String toString() {
      return first == last ? String.valueOf(first) : first + "-" + last;
    }
  }

  /** Every packet of a family. */
  public static PacketSelector all(Family family) {
    Prefix any = prefix(family, new byte[0], 0);
    return new PacketSelector(
        any, any, Mark.ANY, Optional.empty(), 0, PortRange.ANY, PortRange.ANY, 0);
  }

  public Family family() {
    return Family.of(source.network());
  }

  public boolean readsMark() {
    return !mark.equals(Mark.ANY);
  }

  public boolean readsPorts() {
    return !sourcePorts.equals(PortRange.ANY) || !destinationPorts.equals(PortRange.ANY);
  }

  public boolean matches(RouteQuery packet, String comesIn) {
    RouteQuery.Service service = packet.service();
    return source.contains(packet.source())
        && destination.contains(packet.destination())
        && mark.matches(packet.mark())
        && input.stream().allMatch(comesIn::equals)
        && (protocol == 0 || protocol == service.protocol())
        && sourcePorts.contains(service.sourcePort())
        && destinationPorts.contains(service.destinationPort())
        && (tos == 0 || tos == service.tos());
  }

  /** As {@code ip rule} writes it. */
  @Override
  public String toString() {
    List<String> words = new ArrayList<>();
    words.add("from " + (source.length() == 0 ? "all" : source));
    addIf(destination.length() > 0, "to " + destination, words);
    addIf(tos != 0, "tos 0x%x".formatted(tos), words);
    addIf(readsMark(), "fwmark " + mark, words);
    input.ifPresent(name -> words.add("iif " + name));
    addIf(protocol != 0, "ipproto " + protocol, words);
    addIf(!sourcePorts.equals(PortRange.ANY), "sport " + sourcePorts, words);
    addIf(!destinationPorts.equals(PortRange.ANY), "dport " + destinationPorts, words);
    return String.join(" ", words);
  }

  /** The kernel keeps host bits as they were given, and so an address may be of any form. */
  static Prefix prefix(Family family, byte[] address, int length) {
    Address network = Address.of(Arrays.copyOf(address, family == Family.IPV4 ? 4 : 16));
    return Family.of(network) == family
        ? new Prefix(network.masked(length), length)
        : Prefix.host(Address.of(new byte[16])); // ::ffff:0:0/96, which no packet has
  }

  private static void addIf(boolean condition, String word, List<String> words) {
    if (condition) {
      words.add(word);
    }
  }
}
