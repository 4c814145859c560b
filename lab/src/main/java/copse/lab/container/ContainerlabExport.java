package copse.lab.container;

import copse.lab.files.RouterFiles;
import copse.lab.layout.Cable;
import copse.lab.layout.CableEnd;
import copse.lab.layout.LabOptions;
import copse.lab.layout.LabRouter;
import copse.lab.layout.Layout;
import copse.lab.layout.Layouts;
import copse.lab.routing.RoutingSetup;
import copse.lab.runtime.LabDaemon;
import copse.topology.Topology;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Writes a lab as a containerlab topology, with each router's configs and certificate. */
public final class ContainerlabExport {
  /** What the Containerfile's own instructions call the image. */
  public static final String DEFAULT_IMAGE = "copse";

  /**
   * Where a container sees its files. It works on a copy, so the export stays as it was written.
   */
  private static final String MOUNT = "/config";

  private static final Path INSIDE = Path.of("/lab");

  private final Layout layout;

  private ContainerlabExport(Layout layout) {
    this.layout = layout;
  }

  /** Fills a directory that is new or empty, and returns the topology's file. */
  public static Path export(String name, Topology topology, LabOptions options, Path target)
      throws IOException {
    Layouts.checkName(name);
    ContainerlabExport export = new ContainerlabExport(Layouts.of(name, INSIDE, topology, options));
    try (Stream<Path> present = Files.list(Files.createDirectories(target))) {
      if (present.findAny().isPresent()) {
        throw new IOException(
            target + " is not empty, and nothing in it is overwritten; choose another directory");
      }
    }
    RouterFiles.write(export.layout, target);
    for (LabRouter router : export.layout.routers()) {
      Files.writeString(
          target.resolve(router.name()).resolve("start.sh"), export.routerScript(router));
      if (options.hosts()) {
        Files.writeString(target.resolve(router.name()).resolve("start-host.sh"), hostScript());
      }
    }
    return Files.writeString(target.resolve(name + ".clab.yml"), export.topology());
  }

  /**
   * Names hold nothing that needs escaping, but are quoted, as some read as numbers or booleans.
   */
  private String topology() {
    StringBuilder nodes = new StringBuilder();
    List<String> links = new ArrayList<>();
    for (Cable cable : layout.cables()) {
      CableEnd port = layout.port(cable);
      links.add(
          link(port.router().name(), port.name(), port.neighbour().name(), port.opposite().name()));
    }
    for (LabRouter router : layout.routers()) {
      nodes
          .append(node(router.name(), router, "start.sh"))
          .append("      env:\n        COPSE_SOCKET: " + layout.adminSocket(router) + "\n")
          .append("        COPSE_CONFIG: " + layout.agentConfig(router) + "\n");
      if (layout.options().hosts()) {
        String host = router.name() + ".host";
        nodes.append(node(host, router, "start-host.sh"));
        links.add(link(router.name(), Layout.SITE_INTERFACE, host, Layout.HOST_INTERFACE));
      }
    }
    return """
        name: "%s"
        topology:
          defaults:
            kind: linux
            image: '%s'
            network-mode: none
          nodes:
        """
            .formatted(
                layout.name(), layout.options().image().orElse(DEFAULT_IMAGE).replace("'", "''"))
        + nodes
        + (links.isEmpty() ? "" : "  links:\n" + String.join("", links));
  }

  private static String node(String name, LabRouter files, String script) {
    return """
            "%s":
              binds: ["./%s:%s:ro"]
              cmd: sh %s/%s
        """
        .formatted(name, files.name(), MOUNT, MOUNT, script);
  }

  private static String link(String a, String aInterface, String b, String bInterface) {
    return "    - endpoints: [\""
        + a
        + ":"
        + aInterface
        + "\", \""
        + b
        + ":"
        + bInterface
        + "\"]\n";
  }

  private String routerScript(LabRouter router) {
    List<String> interfaces =
        new ArrayList<>(layout.ports(router).stream().map(CableEnd::name).toList());
    if (layout.options().hosts()) {
      interfaces.add(Layout.SITE_INTERFACE);
    }
    List<String> steps = new ArrayList<>();
    steps.add("mkdir -p " + INSIDE + " && cp -R " + MOUNT + " " + layout.directory(router));
    steps.add("sh " + layout.directory(router).resolve(RouterFiles.SETUP));
    steps.addAll(RoutingSetup.of(layout).preparation(router));
    for (LabDaemon daemon : RouterFiles.daemons(layout, router, RouterImage.HOME)) {
      steps.add(String.join(" ", daemon.command()) + " &");
      steps.add("await " + daemon.socket());
    }
    return script(interfaces, steps);
  }

  private static String hostScript() {
    return script(
        List.of(Layout.HOST_INTERFACE), List.of("sh " + MOUNT + "/" + RouterFiles.HOST_SETUP));
  }

  private static String script(List<String> interfaces, List<String> steps) {
    return """
        #!/bin/sh
        set -e
        trap exit TERM

        await() {
          for _ in $(seq 3000); do
            [ ! -e "$1" ] || return 0
            sleep 0.1
          done
          echo "$1 has not appeared" >&2
          return 1
        }

        # The links are plugged in after the container has started.
        %s
        %s
        sleep infinity &
        wait $!
        """
        .formatted(
            interfaces.stream()
                .map(name -> "await /sys/class/net/" + name + "\n")
                .collect(Collectors.joining()),
            String.join("\n", steps));
  }
}
