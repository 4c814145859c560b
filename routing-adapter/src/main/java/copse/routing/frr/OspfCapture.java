package copse.routing.frr;

import copse.core.value.Address;
import copse.routing.source.IgpTable;
import copse.routing.table.LinkStateDatabase;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads the database of either version of OSPF, whose listings have a field on each line. */
final class OspfCapture {
  private static final Pattern FIELD =
      Pattern.compile("\\s*(?:\\(Link (?:ID|Data)\\) )?([^:]+): (.*?)\\s*");

  /** The age of an LSA that has been withdrawn. */
  private static final String MAX_AGE = "3600";

  private static final String ORIGIN = "Advertising Router";

  private final LinkStateDatabase database = new LinkStateDatabase();
  private final Vty vty;

  OspfCapture(Vty vty) {
    this.vty = vty;
  }

  LinkStateDatabase version2() throws IOException {
    if (!findOwnRouter("show ip ospf json")) {
      return database;
    }
    fields("show ip ospf database router", "TOS 0 Metric", this::addVersion2Link);
    fields(
        "show ip ospf database network",
        "Attached Router",
        (router, lsa) -> database.confirm(router, lsa.apply("Link State ID").split(" ", 2)[0]));
    fields("show ip ospf database summary", "Network Mask", (mask, lsa) -> database.markPartial());
    return database;
  }

  private void addVersion2Link(String metric, UnaryOperator<String> lsa) {
    String router = lsa.apply(ORIGIN);
    String kind = lsa.apply("Link connected to");
    long cost = Long.parseLong(metric);
    if (kind.contains("point-to-point")) {
      database.link(router, lsa.apply("Neighboring Router ID"), cost);
    } else if (kind.contains("Transit")) {
      database.attach(router, lsa.apply("Designated Router address"), cost);
    } else if (kind.contains("Stub") && lsa.apply("Network Mask").equals("255.255.255.255")) {
      database.owns(router, Address.parse(lsa.apply("Net")));
    }
  }

  LinkStateDatabase version3() throws IOException {
    if (!findOwnRouter("show ipv6 ospf6 json")) {
      return database;
    }
    String show = "show ipv6 ospf6 database %s detail";
    fields(show.formatted("router"), "Neighbor Router ID", this::addVersion3Link);
    fields(
        show.formatted("network"),
        "Attached Router",
        (router, lsa) ->
            database.confirm(router, lsa.apply(ORIGIN) + " " + lsa.apply("Link State ID")));
    fields(
        show.formatted("intra-prefix"),
        "Prefix",
        (prefix, lsa) ->
            IgpTable.host(prefix).ifPresent(host -> database.owns(lsa.apply(ORIGIN), host)));
    fields(show.formatted("inter-prefix"), "Prefix", (prefix, lsa) -> database.markPartial());
    return database;
  }

  private void addVersion3Link(String neighbour, UnaryOperator<String> lsa) {
    String router = lsa.apply(ORIGIN);
    String kind = lsa.apply("Type");
    long cost = Long.parseLong(kind.substring(kind.lastIndexOf(' ') + 1));
    if (kind.startsWith("Point")) {
      database.link(router, neighbour, cost);
    } else if (kind.startsWith("Transit")) {
      database.attach(router, neighbour + " " + lsa.apply("Neighbor Interface ID"), cost);
    }
    // The options follow the bits on one line, and a stub router clears the option R.
    if (!lsa.apply("Bits").contains("|R|")) {
      database.markOverloaded(router);
    }
  }

  /** A daemon that runs but is not configured has no id, and refuses other questions. */
  private boolean findOwnRouter(String command) throws IOException {
    List<JsonObject> found = vty.find(command, "routerId");
    found.forEach(router -> database.seenFrom(router.text("routerId")));
    return !found.isEmpty();
  }

  /** Passes on each value of one field in a live LSA, with the latest value of every field. */
  private void fields(String command, String name, BiConsumer<String, UnaryOperator<String>> reader)
      throws IOException {
    Map<String, String> latest = new HashMap<>();
    UnaryOperator<String> lsa = field -> latest.getOrDefault(field, "");
    vty.lines(
        command,
        line -> {
          Matcher field = FIELD.matcher(line);
          if (field.matches()) {
            latest.put(field.group(1), field.group(2));
            String age = latest.getOrDefault("LS age", lsa.apply("Age")).strip();
            if (field.group(1).equals(name) && !age.startsWith(MAX_AGE)) {
              reader.accept(field.group(2), lsa);
            }
          }
        });
  }
}
