package copse.lab.routing;

import com.google.common.collect.ImmutableMap;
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

/** Debian's BIRD 2, running OSPF or Babel. */
record BirdSetup(Layout layout, boolean babel) implements RoutingSetup {
  private static final String PROGRAM = "/usr/sbin/bird";

  @Override
  public long highestCost() {
    return babel ? 0xfffe / layout.routers().size() : 0xffff;
  }

  @Override
  public boolean isMultipath() {
    return !babel;
  }

  @Override
  public String kernelProtocol() {
    return "bird";
  }

  @Override
  public Map<String, String> agentSource(LabRouter router) {
    return ImmutableMap.of("source", "bird", "socket", "bird.ctl");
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
      text.append(
          "protocol kernel { %s { export filter { if source = RTS_DEVICE then reject; krt_prefsrc = %s; accept; }; }; merge paths; }\n"
              .formatted(channel(plan), plan.loopback(router)));
      if (!babel) {
        text.append(
            "protocol ospf %s {\n  %s { import all; };\n  area 0 {\n%s  };\n}\n"
                .formatted(plan == Addressing.V4 ? "v2" : "v3", channel(plan), area(router)));
      }
    }
    return Map.of("bird.conf", text + (babel ? babel(router) : ""));
  }

  private String babel(LabRouter router) {
    StringBuilder direct = new StringBuilder("protocol direct {\n");
    StringBuilder text = new StringBuilder("protocol babel {\n  randomize router id;\n");
    for (Addressing plan : layout.options().addressings()) {
      direct.append("  " + channel(plan) + ";\n");
      text.append("  " + channel(plan) + " { import all; export all; };\n");
    }
    direct.append(
        "  interface \"" + String.join("\", \"", InterfaceSetup.stubs(layout)) + "\";\n}\n");
    for (CableEnd port : layout.ports(router)) {
      text.append(
          "  interface \"%s\" { type wired; rxcost %d; hello interval 1 s; limit 4; };\n"
              .formatted(port.name(), port.cable().cost()));
    }
    return direct.append(text) + "}\n";
  }

  private static String channel(Addressing plan) {
    return plan == Addressing.V4 ? "ipv4" : "ipv6";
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
