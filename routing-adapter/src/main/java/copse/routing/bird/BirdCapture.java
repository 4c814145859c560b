package copse.routing.bird;

import copse.routing.source.IgpTable;
import copse.routing.table.LinkStateDatabase;
import java.io.IOException;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads a whole OSPF database from BIRD, which indents each router once and what it advertises
 * twice.
 */
final class BirdCapture {
  private static final Pattern ITEM = Pattern.compile("\t\t(\\w+) (\\S+) metric (\\d{1,10})");

  private BirdCapture() {}

  /** From the first instance that has links. */
  static LinkStateDatabase read(BirdCli cli) throws IOException {
    for (String instance : cli.instances("OSPF")) {
      LinkStateDatabase database = read(cli.lines("show ospf state '" + instance + "'"));
      if (!database.directions().isEmpty()) {
        return database;
      }
    }
    return new LinkStateDatabase();
  }

  private static LinkStateDatabase read(List<String> lines) {
    LinkStateDatabase database = new LinkStateDatabase();
    String router = "";
    String segment = "";
    for (String line : lines) {
      Matcher item = ITEM.matcher(line);
      if (!line.startsWith("\t\t")) {
        router = after("\trouter ", line);
        segment = after("\tnetwork ", line);
      } else if (!segment.isEmpty() && line.startsWith("\t\trouter ")) {
        database.confirm(after("\t\trouter ", line), segment);
      } else if (!router.isEmpty() && line.equals("\t\tdistance 0")) {
        database.seenFrom(router);
      } else if (!router.isEmpty() && item.lookingAt()) {
        add(database, router, item);
      }
    }
    return database;
  }

  /** Empty if the line starts otherwise. */
  private static String after(String start, String line) {
    return line.startsWith(start) ? line.substring(start.length()).strip() : "";
  }

  private static void add(LinkStateDatabase database, String router, Matcher item) {
    long cost = Long.parseLong(item.group(3));
    switch (item.group(1)) {
      case "router" -> database.link(router, item.group(2), cost);
      case "network" -> database.attach(router, item.group(2), cost);
      case "stubnet" -> IgpTable.host(item.group(2)).ifPresent(host -> database.owns(router, host));
      case "xnetwork" -> database.markPartial();
      default -> {}
    }
  }
}
