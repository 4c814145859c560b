package copse.routing.frr;

import copse.core.value.Address;
import copse.routing.source.IgpTable;
import copse.routing.table.LinkStateDatabase;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads a whole link-state database from FRR's text, which has stayed alike across versions. */
final class FrrCapture {
  private static final Pattern FIELD =
      Pattern.compile("\\s*(?:\\(Link (?:ID|Data)\\) )?([^:]+): (.*?)\\s*");
  private static final Pattern NEIGHBOUR =
      Pattern.compile(
          " +(?:MT|Extended|IS) Reachability: (\\p{XDigit}{4}(?:\\.\\p{XDigit}{4}){2}\\.\\p{XDigit}{2}) \\(Metric: (\\d{1,10})\\)");
  private static final String NO_PSEUDONODE = ".00";
  private static final int FRAGMENTS = 256;

  private final LinkStateDatabase database = new LinkStateDatabase();

  private FrrCapture() {}

  /** From the first daemon that has links. */
  static LinkStateDatabase read(Path directory) throws IOException {
    try (FrrDaemons daemons = new FrrDaemons(directory)) {
      Set<String> running = daemons.updates().keySet();
      for (Igp igp : Igp.ALL) {
        if (running.contains(igp.protocol())) {
          FrrCapture capture = new FrrCapture();
          Vty vty = daemons.of(igp.protocol(), igp.daemon());
          switch (igp.protocol()) {
            case "ospf" -> capture.ospf(vty);
            case "ospf6" -> capture.ospf6(vty);
            default -> capture.isis(vty, igp.protocol());
          }
          if (!capture.database.directions().isEmpty()) {
            return capture.database;
          }
        }
      }
      return new LinkStateDatabase();
    }
  }

  /** Passes on each field's name, with the latest value of every field. */
  private static void fields(
      Vty vty, String command, BiConsumer<String, UnaryOperator<String>> reader)
      throws IOException {
    Map<String, String> latest = new HashMap<>();
    vty.lines(
        command,
        line -> {
          Matcher field = FIELD.matcher(line);
          if (field.matches()) {
            latest.put(field.group(1), field.group(2));
            reader.accept(field.group(1), name -> latest.getOrDefault(name, ""));
          }
        });
  }

  private void ospf(Vty vty) throws IOException {
    fields(
        vty,
        "show ip ospf database router",
        (name, value) -> {
          if (name.equals("TOS 0 Metric") && !value.apply("LS age").equals("3600")) {
            String router = value.apply("Advertising Router");
            String kind = value.apply("Link connected to");
            long cost = Long.parseLong(value.apply(name));
            if (kind.contains("point-to-point")) {
              database.link(router, value.apply("Neighboring Router ID"), cost);
            } else if (kind.contains("Transit")) {
              database.attach(router, value.apply("Designated Router address"), cost);
            } else if (kind.contains("Stub")
                && value.apply("Network Mask").equals("255.255.255.255")) {
              database.owns(router, Address.parse(value.apply("Net")));
            }
          }
        });
    vty.objects(
        "show ip ospf database summary json", "networkMask", summary -> database.markPartial());
  }

  private void ospf6(Vty vty) throws IOException {
    fields(
        vty,
        "show ipv6 ospf6 database router detail",
        (name, value) -> {
          if (name.equals("Neighbor Router ID") && !value.apply("Age").startsWith("3600")) {
            String router = value.apply("Advertising Router");
            String kind = value.apply("Type");
            long cost = Long.parseLong(kind.substring(kind.lastIndexOf(' ') + 1));
            if (kind.startsWith("Point")) {
              database.link(router, value.apply(name), cost);
            } else if (kind.startsWith("Transit")) {
              database.attach(
                  router, value.apply(name) + " " + value.apply("Neighbor Interface ID"), cost);
            }
          }
        });
    fields(
        vty,
        "show ipv6 ospf6 database intra-prefix detail",
        (name, value) -> {
          if (name.equals("Prefix")) {
            IgpTable.host(value.apply(name))
                .ifPresent(host -> database.owns(value.apply("Advertising Router"), host));
          }
        });
    fields(
        vty,
        "show ipv6 ospf6 database inter-prefix detail",
        (name, value) -> {
          if (name.equals("Prefix")) {
            database.markPartial();
          }
        });
  }

  /**
   * A listing heads each LSP with a hostname, which need not be unique, so they are asked for by
   * id, outward from this router.
   */
  private void isis(Vty vty, String protocol) throws IOException {
    Deque<String> due = new ArrayDeque<>();
    fields(
        vty,
        "show " + protocol + " summary",
        (name, value) -> {
          if (name.strip().equals("System Id")) {
            due.add(value.apply(name) + NO_PSEUDONODE);
          }
        });
    Set<String> seen = new HashSet<>(due);
    while (!due.isEmpty()) {
      String node = due.remove();
      for (int fragment = 0; fragment < FRAGMENTS; fragment++) {
        List<String> lines =
            vty.lines("show %s database detail %s-%02x".formatted(protocol, node, fragment));
        if (lines.stream().noneMatch(line -> line.startsWith("LSP ID"))) {
          break;
        }
        lines.forEach(line -> readLsp(node, line).filter(seen::add).ifPresent(due::add));
      }
    }
  }

  /** Returns the neighbour that the line names, if any. */
  private Optional<String> readLsp(String node, String line) {
    Matcher neighbour = NEIGHBOUR.matcher(line);
    Matcher field = FIELD.matcher(line);
    if (neighbour.lookingAt()) {
      String far = neighbour.group(1);
      long cost = Long.parseLong(neighbour.group(2));
      if (!far.endsWith(NO_PSEUDONODE)) {
        database.attach(system(node), far, cost);
      } else if (node.endsWith(NO_PSEUDONODE)) {
        database.link(system(node), system(far), cost);
      }
      return Optional.of(far);
    } else if (line.matches("\\S.* 1/\\d/\\d *")) {
      database.markPartial(); // The attached bit.
    } else if (field.matches() && field.group(1).equals("Hostname")) {
      database.name(system(node), field.group(2));
    } else if (field.matches() && field.group(1).matches(".*IP(v[46])? Reachability")) {
      IgpTable.host(field.group(2).split(" ", 2)[0])
          .ifPresent(host -> database.owns(system(node), host));
    }
    return Optional.empty();
  }

  private static String system(String node) {
    return node.substring(0, node.length() - NO_PSEUDONODE.length());
  }
}
