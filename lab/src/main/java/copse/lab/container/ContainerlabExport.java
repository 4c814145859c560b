package copse.lab.container;

import com.google.common.collect.ImmutableMap;
import copse.agent.config.YamlText;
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
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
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

  private String topology() {
    Map<String, Object> nodes = new LinkedHashMap<>();
    List<Object> links = new ArrayList<>();
    for (Cable cable : layout.cables()) {
      CableEnd port = layout.port(cable);
      links.add(
          link(port.router().name(), port.name(), port.neighbour().name(), port.opposite().name()));
    }
    for (LabRouter router : layout.routers()) {
      Map<String, String> env =
          ImmutableMap.of(
              "COPSE_SOCKET", layout.adminSocket(router).toString(),
              "COPSE_CONFIG", layout.agentConfig(router).toString());
      nodes.put(router.name(), node(router, "start.sh").put("env", env).buildOrThrow());
      if (layout.options().hosts()) {
        String host = router.name() + ".host";
        nodes.put(host, node(router, "start-host.sh").buildOrThrow());
        links.add(link(router.name(), Layout.SITE_INTERFACE, host, Layout.HOST_INTERFACE));
      }
    }
    String image = layout.options().image().orElse(DEFAULT_IMAGE);
    Map<String, String> defaults =
        ImmutableMap.of("kind", "linux", "image", image, "network-mode", "none");
    return YamlText.of(
        ImmutableMap.of(
            "name", layout.name(),
            "topology", ImmutableMap.of("defaults", defaults, "nodes", nodes, "links", links)));
  }

  private static ImmutableMap.Builder<String, Object> node(LabRouter files, String script) {
    return ImmutableMap.<String, Object>builder()
        .put("binds", List.of("./" + files.name() + ":" + MOUNT + ":ro"))
        .put("cmd", "sh " + MOUNT + "/" + script);
  }

  private static Map<String, List<String>> link(
      String a, String aInterface, String b, String bInterface) {
    return Map.of("endpoints", List.of(a + ":" + aInterface, b + ":" + bInterface));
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
