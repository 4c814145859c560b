package copse.lab.routing;

import copse.lab.layout.Addressing;
import copse.lab.layout.CableEnd;
import copse.lab.layout.LabRouter;
import copse.lab.layout.Layout;
import copse.lab.runtime.LabDaemon;
import copse.lab.runtime.Shell;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** Debian's BIRD 2, running OSPF. */
record BirdSetup(Layout layout) implements RoutingSetup {
  private static final String PROGRAM = "/usr/sbin/bird";

  @Override
  public long highestCost() {
    return 0xffff;
  }

  @Override
  public String kernelProtocol() {
    return "bird";
  }

  @Override
  public String agentSource(LabRouter router) {
    return "{source: bird, socket: bird.ctl}";
  }

  @Override
  public void checkInstalled() throws IOException {
    Shell.locate(PROGRAM, "bird2");
  }

  @Override
  public List<LabDaemon> daemons(LabRouter router) {
    Path directory = layout.directory(router);
    String config = directory.resolve("bird.conf").toString();
    Path socket = directory.resolve("bird.ctl");
    return List.of(
        new LabDaemon(
            "bird", List.of(PROGRAM, "-f", "-c", config, "-s", socket.toString()), socket));
  }

  @Override
  public Map<String, String> files(LabRouter router) {
    StringBuilder text = new StringBuilder("log stderr all;\n");
    text.append("router id " + Addressing.V4.loopback(router) + ";\nprotocol device {}\n");
    if (layout.options().bfd()) {
      text.append("protocol bfd { interface \"*\" { interval 50 ms; multiplier 3; }; }\n");
    }
    for (Addressing plan : layout.options().addressings()) {
      boolean v4 = plan == Addressing.V4;
      text.append(
          """
          protocol kernel {
            %1$s { export filter { krt_prefsrc = %2$s; accept; }; };
            merge paths;
          }
          protocol ospf %3$s {
            %1$s { import all; };
            area 0 {
          %4$s  };
          }
          """
              .formatted(
                  v4 ? "ipv4" : "ipv6", plan.loopback(router), v4 ? "v2" : "v3", area(router)));
    }
    return Map.of("bird.conf", text.toString());
  }

  private String area(LabRouter router) {
    StringBuilder text = new StringBuilder();
    for (String stub : InterfaceSetup.stubs(layout)) {
      text.append("    interface \"" + stub + "\" { stub; };\n");
    }
    for (CableEnd port : layout.ports(router)) {
      text.append("    interface \"" + port.name() + "\" { type ptp; cost " + port.cable().cost())
          .append(layout.options().bfd() ? "; bfd yes" : "")
          .append("; hello 1; dead 10; retransmit 2; };\n");
    }
    return text.toString();
  }
}
