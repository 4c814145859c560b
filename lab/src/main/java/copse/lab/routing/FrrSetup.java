package copse.lab.routing;

import com.google.common.collect.ImmutableMap;
import copse.lab.layout.Addressing;
import copse.lab.layout.CableEnd;
import copse.lab.layout.LabRouter;
import copse.lab.layout.Layout;
import copse.lab.runtime.LabDaemon;
import copse.lab.runtime.Namespaces;
import copse.lab.runtime.Shell;
import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/** Debian's FRR, with timers shortened so that a lab converges in a second or two. */
record FrrSetup(Layout layout, Protocol protocol) implements RoutingSetup {
  private static final Path PROGRAMS = Path.of("/usr/lib/frr");

  /** No option moves its graceful-restart state, or the crash logs in /var/tmp/frr. */
  private static final List<Path> SCRATCH =
      List.of(Path.of("/run/frr"), Path.of("/var/lib/frr"), Path.of("/var/tmp"));

  enum Protocol {
    OSPF,
    ISIS,
    BGP
  }

  @Override
  public long highestCost() {
    return protocol == Protocol.OSPF ? 0xffff : 0xff_fffe;
  }

  @Override
  public String kernelProtocol() {
    return protocol.name().toLowerCase(Locale.ROOT);
  }

  @Override
  public Map<String, String> agentSource(LabRouter router) {
    return protocol == Protocol.BGP && new BgpConfig(layout).hasCosts()
        ? ImmutableMap.of("source", "frr", "socket", "frr", "bgp-distance", "med")
        : ImmutableMap.of("source", "frr", "socket", "frr");
  }

  @Override
  public void checkInstalled() throws IOException {
    Shell.locate(PROGRAMS.resolve("zebra").toString(), "frr");
    if (!Namespaces.root()) {
      throw new IOException(
          "FRR's daemons change to the user frr, which needs root; use sudo, or --routing bird");
    }
  }

  @Override
  public List<String> preparation(LabRouter router) {
    return List.of("chown -R frr:frr " + directory(router));
  }

  @Override
  public List<LabDaemon> daemons(LabRouter router) {
    return configs(router).keySet().stream().map(name -> daemon(directory(router), name)).toList();
  }

  private Path directory(LabRouter router) {
    return layout.directory(router).resolve("frr");
  }

  private static LabDaemon daemon(Path directory, String name) {
    return new LabDaemon(
        name,
        List.of(
            PROGRAMS.resolve(name).toString(),
            "--config_file=" + directory.resolve(name + ".conf"),
            "--pid_file=" + directory.resolve(name + ".pid"),
            "--socket=" + directory.resolve("zserv.api"),
            "--vty_socket=" + directory,
            "--vty_port=0",
            "--log=stdout"),
        directory.resolve(name + ".vty"),
        SCRATCH);
  }

  @Override
  public Map<String, String> files(LabRouter router) {
    Map<String, String> files = new LinkedHashMap<>();
    configs(router).forEach((name, text) -> files.put("frr/" + name + ".conf", text));
    return files;
  }

  private Map<String, String> configs(LabRouter router) {
    Map<String, String> configs = new LinkedHashMap<>();
    configs.put("zebra", zebra(router));
    if (layout.options().bfd()) {
      configs.put("bfdd", "bfd\n profile lab\n  receive-interval 50\n  transmit-interval 50\n");
    }
    if (protocol == Protocol.ISIS) {
      configs.put("isisd", isis(router));
    } else if (protocol == Protocol.BGP) {
      configs.put("bgpd", new BgpConfig(layout).of(router));
    } else {
      for (Addressing plan : layout.options().addressings()) {
        configs.put(plan == Addressing.V4 ? "ospfd" : "ospf6d", ospf(router, plan));
      }
    }
    return configs;
  }

  /** Makes the loopback the source of what the router itself sends. */
  private String zebra(LabRouter router) {
    StringBuilder text = new StringBuilder();
    for (Addressing plan : layout.options().addressings()) {
      text.append(
          """
          route-map loopback-%1$s permit 10
           set src %2$s
          %1$s protocol any route-map loopback-%1$s
          """
              .formatted(family(plan), plan.loopback(router)));
    }
    return text.toString();
  }

  private String ospf(LabRouter router, Addressing plan) {
    String ospf = plan == Addressing.V4 ? "ospf" : "ospf6";
    String keyword = " " + family(plan) + " " + ospf;
    StringBuilder text = new StringBuilder();
    for (String stub : InterfaceSetup.stubs(layout)) {
      text.append("interface " + stub + "\n" + keyword + " area 0\n" + keyword + " passive\n");
    }
    for (CableEnd port : layout.ports(router)) {
      text.append(
              """
          interface %2$s
          %1$s network point-to-point
          %1$s cost %3$s
          %1$s hello-interval 1
          %1$s dead-interval 10
          %1$s area 0
          """
                  .formatted(keyword, port.name(), port.cable().cost()))
          .append(bfd(keyword));
    }
    text.append(
        """
        router %1$s
         %1$s router-id %2$s
         timers throttle spf 0 20 200
         timers lsa min-arrival 0
        """
            .formatted(ospf, Addressing.V4.loopback(router)));
    return text + (plan == Addressing.V4 ? " timers throttle lsa all 0\n" : "");
  }

  /** The timers precede the NET, or the first LSP waits for the default interval of 30 s. */
  private String isis(LabRouter router) {
    StringBuilder text =
        new StringBuilder(
            """
            router isis lab
             is-type level-2-only
             lsp-gen-interval 1
             spf-interval 1
             net 49.0001.0000.0000.%04x.00
            """
                .formatted(router.index() + 1));
    String enable =
        layout.options().addressings().stream()
            .map(plan -> " " + family(plan) + " router isis lab\n")
            .collect(Collectors.joining());
    for (String stub : InterfaceSetup.stubs(layout)) {
      text.append("interface " + stub + "\n" + enable + " isis passive\n");
    }
    for (CableEnd port : layout.ports(router)) {
      text.append("interface " + port.name() + "\n" + enable)
          .append(" isis network point-to-point\n isis hello-interval 1\n")
          .append(" isis metric " + port.cable().cost() + "\n")
          .append(bfd(" isis"));
    }
    return text.toString();
  }

  private String bfd(String keyword) {
    return layout.options().bfd() ? keyword + " bfd\n" + keyword + " bfd profile lab\n" : "";
  }

  private static String family(Addressing plan) {
    return plan == Addressing.V4 ? "ip" : "ipv6";
  }
}
