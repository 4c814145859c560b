package copse.lab.layout;

import copse.core.value.Bandwidth;
import copse.topology.DelaySource;
import java.util.List;
import java.util.Optional;

/**
 * How a network file is turned into a lab.
 *
 * @param unnumbered whether links go without subnets of their own
 * @param hosts whether a host sits behind each router
 * @param capacity of every link; otherwise the file's, or {@link #DEFAULT_CAPACITY}
 * @param weight {@code hops} or the attribute that holds link costs; otherwise as in the planner
 * @param image for the container runtimes; they build one if it is absent
 * @param delays where links' delays come from; otherwise those that the file declares
 */
public record LabOptions(
    Routing routing,
    Family family,
    boolean unnumbered,
    boolean hosts,
    Optional<Bandwidth> capacity,
    Optional<String> weight,
    Isolation isolation,
    Optional<String> image,
    boolean bfd,
    Optional<DelaySource> delays) {
  public static final Bandwidth DEFAULT_CAPACITY = Bandwidth.parse("100mbit");

  /** Static IPv4 routes in network namespaces. */
  public static final LabOptions DEFAULT =
      new LabOptions(
          Routing.STATIC,
          Family.IPV4,
          false,
          false,
          Optional.empty(),
          Optional.empty(),
          Isolation.NETNS,
          Optional.empty(),
          false,
          Optional.empty());

  /** What fills the routing tables. */
  public enum Routing {
    STATIC,
    FRR_OSPF,
    FRR_ISIS,
    FRR_BGP,
    BIRD,
    BIRD_BABEL
  }

  /** The IP versions that the lab runs. */
  public enum Family {
    IPV4,
    IPV6,
    DUAL
  }

  /** What keeps the routers apart. */
  public enum Isolation {
    NETNS,
    PODMAN,
    DOCKER
  }

  public LabOptions {
    if (bfd && routing == Routing.STATIC) {
      throw new IllegalArgumentException("--bfd needs a routing daemon; see --routing");
    }
    if (bfd && routing == Routing.BIRD_BABEL) {
      throw new IllegalArgumentException("BIRD's Babel has no BFD");
    }
  }

  public LabOptions withRouting(Routing chosen) {
    return new LabOptions(
        chosen, family, unnumbered, hosts, capacity, weight, isolation, image, bfd, delays);
  }

  public LabOptions withFamily(Family chosen) {
    return new LabOptions(
        routing, chosen, unnumbered, hosts, capacity, weight, isolation, image, bfd, delays);
  }

  public LabOptions withUnnumberedLinks() {
    return new LabOptions(
        routing, family, true, hosts, capacity, weight, isolation, image, bfd, delays);
  }

  public LabOptions withBfd() {
    return new LabOptions(
        routing, family, unnumbered, hosts, capacity, weight, isolation, image, true, delays);
  }

  public LabOptions withHosts() {
    return new LabOptions(
        routing, family, unnumbered, true, capacity, weight, isolation, image, bfd, delays);
  }

  public LabOptions withCapacity(Bandwidth chosen) {
    return new LabOptions(
        routing,
        family,
        unnumbered,
        hosts,
        Optional.of(chosen),
        weight,
        isolation,
        image,
        bfd,
        delays);
  }

  public LabOptions withDelays(DelaySource chosen) {
    return new LabOptions(
        routing,
        family,
        unnumbered,
        hosts,
        capacity,
        weight,
        isolation,
        image,
        bfd,
        Optional.of(chosen));
  }

  /** The address plans in use. The first one gives the agents their addresses. */
  public List<Addressing> addressings() {
    return switch (family) {
      case IPV4 -> List.of(Addressing.V4);
      case IPV6 -> List.of(Addressing.V6);
      case DUAL -> List.of(Addressing.V4, Addressing.V6);
    };
  }
}
