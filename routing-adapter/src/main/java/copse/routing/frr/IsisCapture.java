package copse.routing.frr;

import copse.routing.source.IgpTable;
import copse.routing.table.LinkStateDatabase;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * Reads the databases of both levels of IS-IS, or that of OpenFabric. A listing heads each LSP with
 * a hostname, which need not be unique, so they are asked for by id, outward from this router.
 */
final class IsisCapture {
  private static final Pattern OWN_ID = Pattern.compile("System Id +: (\\S+)");
  private static final Pattern LEVEL = Pattern.compile("IS-IS Level-(\\d) ");
  private static final Pattern FRAGMENT =
      Pattern.compile("\\S+\\.\\p{XDigit}{2}-(\\p{XDigit}{2}) ");

  /** The attached and overload bits. They count only in a router's first fragment. */
  private static final Pattern FLAGS = Pattern.compile("\\S+\\.00-00 .* (\\d)/\\d/(\\d) *");

  private static final Pattern FIELD = Pattern.compile(" +([^:]+): (\\S+)");
  private static final Pattern NEIGHBOUR =
      Pattern.compile(
          " +(?:MT|Extended|IS) Reachability: (\\p{XDigit}{4}(?:\\.\\p{XDigit}{4}){2}\\.\\p{XDigit}{2}) \\(Metric: (\\d{1,10})\\)");

  /** A subnet with room for just two routers. */
  private static final Pattern LINK_SUBNET = Pattern.compile("[\\d.]+/3[01]|.*:.*/12[67]");

  /** A link with this metric is advertised for other uses than routing (RFC 5305, section 3). */
  private static final long UNUSABLE = 0xff_ffff;

  private static final String NO_PSEUDONODE = ".00";

  /** What tells whether a router has links at a level whose database is not here. */
  private record Traces(Set<String> levels, Set<String> areas, Set<String> linkSubnets) {
    Traces() {
      this(new HashSet<>(), new HashSet<>(), new HashSet<>());
    }
  }

  private final LinkStateDatabase database = new LinkStateDatabase();
  private final Map<String, Traces> routers = new HashMap<>();
  private final Set<String> attached = new HashSet<>();
  private final Deque<String> due = new ArrayDeque<>();
  private final Set<String> seen = new HashSet<>();
  private final Vty vty;
  private final String show;

  IsisCapture(Vty vty, String protocol) {
    this.vty = vty;
    show = "show " + protocol + " ";
  }

  LinkStateDatabase read() throws IOException {
    for (String own : matches(OWN_ID, vty.lines(show + "summary"))) {
      database.seenFrom(own);
      follow(own + NO_PSEUDONODE);
      // A router's fragments need not be numbered without a gap.
      Set<String> fragments = matches(FRAGMENT, vty.lines(show + "database"));
      while (!due.isEmpty()) {
        String node = due.remove();
        for (String fragment : fragments) {
          vty.lines(show + "database detail " + node + "-" + fragment, line -> add(node, line));
        }
      }
      if (hidesALevel(own)) {
        database.markPartial();
      }
    }
    return database;
  }

  private void follow(String node) {
    if (seen.add(node)) {
      due.add(node);
    }
  }

  private void add(String node, String line) {
    Matcher neighbour = NEIGHBOUR.matcher(line);
    if (neighbour.lookingAt()) {
      addLink(node, neighbour.group(1), Long.parseLong(neighbour.group(2)));
    } else if (node.endsWith(NO_PSEUDONODE)) {
      describe(system(node), line);
    }
  }

  private void addLink(String node, String far, long cost) {
    if (cost == UNUSABLE) {
      return;
    }
    follow(far);
    if (!node.endsWith(NO_PSEUDONODE)) {
      database.confirm(system(far), node);
    } else if (far.endsWith(NO_PSEUDONODE)) {
      database.link(system(node), system(far), cost);
    } else {
      database.attach(system(node), far, cost);
    }
  }

  private void describe(String router, String line) {
    Matcher level = LEVEL.matcher(line);
    Matcher flags = FLAGS.matcher(line);
    Matcher field = FIELD.matcher(line);
    if (level.lookingAt()) {
      traces(router).levels.add(level.group(1));
    } else if (flags.matches()) {
      if (flags.group(1).equals("1")) {
        attached.add(router);
      }
      if (flags.group(2).equals("1")) {
        database.markOverloaded(router);
      }
    } else if (field.lookingAt()) {
      describe(router, field.group(1), field.group(2));
    }
  }

  private void describe(String router, String field, String value) {
    if (field.equals("Hostname")) {
      database.name(router, value);
    } else if (field.equals("Area Address")) {
      traces(router).areas.add(value);
    } else if (field.matches(".*IP(v[46])? Reachability")) {
      IgpTable.host(value).ifPresent(host -> database.owns(router, host));
      if (LINK_SUBNET.matcher(value).matches()) {
        traces(router).linkSubnets.add(value);
      }
    }
  }

  /**
   * FRR does not show at which levels a router runs. One that is seen at a single level is taken to
   * run the other too if it has set the attached bit, lies in another area, or has a link whose far
   * end is nowhere.
   */
  private boolean hidesALevel(String own) {
    Set<String> ownAreas = traces(own).areas;
    Map<String, Long> ends =
        routers.values().stream()
            .flatMap(router -> router.linkSubnets.stream())
            .collect(Collectors.groupingBy(subnet -> subnet, Collectors.counting()));
    for (Map.Entry<String, Traces> each : routers.entrySet()) {
      Traces router = each.getValue();
      if (!each.getKey().equals(own)
          && router.levels.size() == 1
          && (attached.contains(each.getKey())
              || Collections.disjoint(router.areas, ownAreas)
              || router.linkSubnets.stream().anyMatch(link -> ends.getOrDefault(link, 0L) == 1))) {
        return true;
      }
    }
    return false;
  }

  private Traces traces(String router) {
    return routers.computeIfAbsent(router, none -> new Traces());
  }

  private static Set<String> matches(Pattern pattern, List<String> lines) {
    Set<String> found = new TreeSet<>();
    lines.stream()
        .map(pattern::matcher)
        .filter(Matcher::lookingAt)
        .forEach(match -> found.add(match.group(1)));
    return found;
  }

  private static String system(String node) {
    return node.substring(0, node.length() - NO_PSEUDONODE.length());
  }
}
