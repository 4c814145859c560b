package copse.lab;

import copse.lab.layout.Cable;
import copse.lab.layout.CableEnd;
import copse.lab.layout.LabOptions;
import copse.lab.layout.Layout;
import copse.lab.routing.RoutingSetup;
import copse.lab.runtime.Ip;
import copse.lab.runtime.Namespaces;
import copse.lab.runtime.Shell;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Refuses a lab that cannot work here, before anything is made. */
final class Preflight {
  private static final long MEGABYTES_PER_ROUTER = 90;
  private static final Pattern AVAILABLE = Pattern.compile("MemAvailable: +(\\d+) kB");

  private Preflight() {}

  static void check(Layout layout) throws IOException {
    RoutingSetup igp = RoutingSetup.of(layout);
    for (Cable cable : layout.cables()) {
      if (cable.cost() > igp.highestCost()) {
        CableEnd port = layout.port(cable);
        throw new IllegalArgumentException(
            "the link between "
                + port.router().name()
                + " and "
                + port.neighbour().name()
                + " costs "
                + cable.cost()
                + ", and this kind of routing allows "
                + igp.highestCost()
                + "; try --weight hops");
      }
    }
    Shell.locate("ip", "iproute2");
    if (layout.options().isolation() == LabOptions.Isolation.NETNS) {
      igp.checkInstalled();
    }
    for (String netns : layout.namespaces()) {
      if (Namespaces.root() && Ip.exists(netns)) {
        throw new IOException(
            "the network namespace "
                + netns
                + " exists and is not this lab's; set COPSE_LAB to another name");
      }
    }
    checkMemory(layout.routers().size());
  }

  private static void checkMemory(int routers) throws IOException {
    Matcher available = AVAILABLE.matcher(Files.readString(Path.of("/proc/meminfo")));
    long free = available.find() ? Long.parseLong(available.group(1)) / 1024 : Long.MAX_VALUE;
    if (routers * MEGABYTES_PER_ROUTER > free) {
      throw new IOException(
          routers
              + " routers need about "
              + routers * MEGABYTES_PER_ROUTER
              + " MB of memory, and "
              + free
              + " MB are free");
    }
  }
}
