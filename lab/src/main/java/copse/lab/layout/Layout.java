package copse.lab.layout;

import copse.core.value.Address;
import copse.topology.Names;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Everything that is fixed when a lab comes up.
 *
 * @param directory holds one directory for each router, with its configs, sockets and logs
 */
public record Layout(
    String name, Path directory, LabOptions options, List<Router> routers, List<Cable> cables) {
  /** A router's interface toward its host. */
  public static final String SITE_INTERFACE = "site0";

  /** A host's only interface. */
  public static final String HOST_INTERFACE = "eth1";

  /**
   * Finds a router by its id, else by its label, its agent's name or its id in any letter case.
   *
   * @throws IllegalArgumentException if none or several match
   */
  public Router router(String wanted) {
    List<Predicate<Router>> rules =
        List.of(
            router -> router.id().equals(wanted),
            router -> Names.key(router.label()).equals(Names.key(wanted)),
            router -> router.name().equalsIgnoreCase(wanted),
            router -> Names.key(router.id()).equals(Names.key(wanted)));
    for (Predicate<Router> rule : rules) {
      List<Router> found = routers.stream().filter(rule).toList();
      if (found.size() == 1) {
        return found.get(0);
      }
      if (found.size() > 1) {
        throw new IllegalArgumentException("'" + wanted + "' is ambiguous: " + list(found));
      }
    }
    throw new IllegalArgumentException(
        "the lab has no node '" + wanted + "'; `copse lab show` lists the nodes");
  }

  private static String list(List<Router> candidates) {
    return candidates.stream()
        .map(router -> router.name() + " (id " + router.id() + ")")
        .collect(Collectors.joining(", "));
  }

  /** A cable as its end a sees it. */
  public Port port(Cable cable) {
    return new Port(cable, routers.get(cable.a()), routers.get(cable.b()));
  }

  public List<Port> ports(Router router) {
    return cables.stream()
        .filter(cable -> cable.a() == router.index() || cable.b() == router.index())
        .map(cable -> cable.a() == router.index() ? port(cable) : port(cable).opposite())
        .toList();
  }

  /**
   * The port of {@code router} that faces {@code neighbour}.
   *
   * @throws IllegalArgumentException if there is none
   */
  public Port port(Router router, Router neighbour) {
    return ports(router).stream()
        .filter(port -> port.neighbour().equals(neighbour))
        .findFirst()
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "there is no link between " + router.name() + " and " + neighbour.name()));
  }

  /** The loopback address by which the router's agent is known. */
  public Address address(Router router) {
    return options.addressings().get(0).loopback(router);
  }

  public String netns(Router router) {
    return name + "-" + router.name();
  }

  /**
   * The namespace of the host behind a router.
   *
   * @throws IllegalArgumentException if the lab has no hosts
   */
  public String hostNetns(Router router) {
    if (!options.hosts()) {
      throw new IllegalArgumentException("this lab has no hosts; `copse lab up --hosts` adds them");
    }
    return netns(router) + ".host";
  }

  /** The namespaces of all routers and hosts. */
  public List<String> namespaces() {
    Stream<String> hosts = options.hosts() ? routers.stream().map(this::hostNetns) : Stream.empty();
    return Stream.concat(routers.stream().map(this::netns), hosts).toList();
  }

  public Path directory(Router router) {
    return directory.resolve(router.name());
  }

  public Path agentConfig(Router router) {
    return directory(router).resolve("copsed.yaml");
  }

  public Path adminSocket(Router router) {
    return directory(router).resolve("admin.sock");
  }

  /** Where the output of one of the router's daemons goes. */
  public Path log(Router router, String daemon) {
    return directory(router).resolve(daemon + ".log");
  }
}
