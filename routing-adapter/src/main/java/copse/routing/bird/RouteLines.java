package copse.routing.bird;

import copse.core.value.Address;
import copse.routing.source.IgpTable;
import copse.routing.table.NextHop;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads {@code show route} for one OSPF instance. It uses each route's first line, which BIRD 2 and
 * 3 print alike, and not the attributes, which they name differently:
 *
 * <pre>
 * 10.0.0.4/32  unicast [igp 04:51:32.553] * I (150/8) [10.0.0.4]
 *     via 10.1.0.2 on eth1 weight 1
 * </pre>
 */
final class RouteLines {
  private static final Pattern ROUTE =
      Pattern.compile("\\]( [*!])? (I|IA|E1|E2) \\(\\d+/(\\d{1,10})[/)]");
  private static final Pattern NEXT_HOP = Pattern.compile("\\s+via (\\S+) on (\\S+)");

  private record Pending(Address host, long metric, boolean selected, List<NextHop> nextHops) {}

  private final IgpTable table;
  private @Nullable Pending pending;

  RouteLines(IgpTable table) {
    this.table = table;
  }

  void accept(String line) {
    if (!line.isEmpty() && !Character.isWhitespace(line.charAt(0))) {
      finish();
      IgpTable.host(line.split(" ", 2)[0]).ifPresent(host -> start(host, line));
    } else if (pending != null) {
      Matcher hop = NEXT_HOP.matcher(line);
      if (hop.lookingAt()) {
        pending.nextHops().add(new NextHop(hop.group(2), Address.parse(hop.group(1))));
      }
    }
  }

  private void start(Address host, String line) {
    Matcher route = ROUTE.matcher(line);
    if (!route.find()) {
      throw new IllegalArgumentException("there is no OSPF metric in '" + line + "'");
    }
    if (route.group(2).equals("IA")) {
      table.inOtherArea(host);
    }
    if (route.group(2).startsWith("E")) {
      table.external(host, Long.parseLong(route.group(3)), route.group(2).equals("E1"));
    }
    boolean selected = route.group(1) != null;
    pending = new Pending(host, Long.parseLong(route.group(3)), selected, new ArrayList<>());
  }

  /** Ends the route in hand. */
  void finish() {
    if (pending != null) {
      table.route(pending.host(), pending.metric(), pending.nextHops(), pending.selected());
      pending = null;
    }
  }
}
