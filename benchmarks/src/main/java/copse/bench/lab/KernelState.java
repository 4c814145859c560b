package copse.bench.lab;

import copse.lab.layout.CableEnd;
import copse.lab.layout.LabRouter;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What one router's kernel holds, as tc, nft and ip list it.
 *
 * @param classes each in the words of {@code tc class add}
 * @param elements by the name of their set
 * @param routing rules and routes
 */
record KernelState(List<String> classes, Map<String, List<String>> elements, List<String> routing) {
  private static final String END = "--\n";
  private static final Pattern SET =
      Pattern.compile("^\\t(?:set|map) (\\S+) \\{[^{}]*(?:\\{([^}]*))?", Pattern.MULTILINE);

  static KernelState of(Rig rig, LabRouter router) throws IOException {
    List<CableEnd> ports = rig.layout().ports(router);
    String script =
        Stream.concat(
                Stream.of(
                    "nft list table inet copse",
                    "ip rule; ip -6 rule; ip route show table all proto 213"),
                ports.stream().map(port -> "tc class show dev " + port.name()))
            .collect(Collectors.joining("\necho " + END));
    String[] listings = rig.run(router, script).split(END, -1);
    List<String> classes = new ArrayList<>();
    for (int port = 0; port < ports.size(); port++) {
      String device = "dev " + ports.get(port).name();
      listings[2 + port]
          .lines()
          .map(
              line ->
                  line.replaceFirst(
                      "class htb (\\S+) (root|parent \\S+)(?: leaf \\S+)?", " $2 classid $1 htb"))
          .forEach(words -> classes.add(device + words));
    }
    return new KernelState(classes, elements(listings[0]), listings[1].lines().toList());
  }

  private static Map<String, List<String>> elements(String table) {
    Map<String, List<String>> elements = new TreeMap<>();
    for (Matcher set = SET.matcher(table); set.find(); ) {
      elements.put(
          set.group(1),
          Stream.ofNullable(set.group(2))
              .flatMap(list -> Stream.of(list.split(",")))
              .map(String::strip)
              .toList());
    }
    return elements;
  }

  /** The count of classes, sets, elements, rules and routes. */
  int size() {
    return classes.size()
        + elements.values().stream().mapToInt(set -> 1 + set.size()).sum()
        + routing.size();
  }

  /** What this holds and {@code before} did not. */
  KernelState since(KernelState before) {
    Map<String, List<String>> added = new TreeMap<>();
    elements.forEach(
        (set, now) -> added.put(set, without(now, before.elements.getOrDefault(set, List.of()))));
    added.values().removeIf(List::isEmpty);
    return new KernelState(
        without(classes, before.classes), added, without(routing, before.routing));
  }

  /** The input of {@code tc -batch} that adds or deletes the classes. */
  String tc(String verb) {
    return classes.stream()
        .map(words -> "class " + verb + " " + words + "\n")
        .collect(Collectors.joining());
  }

  /** The input of {@code nft -f} that adds or deletes the elements. */
  String nft(String verb) {
    StringBuilder script = new StringBuilder();
    elements.forEach(
        (set, all) ->
            script.append(
                "%s element inet copse %s { %s }\n".formatted(verb, set, String.join(", ", all))));
    return script.toString();
  }

  private static List<String> without(List<String> all, List<String> some) {
    return all.stream().filter(each -> !some.contains(each)).toList();
  }
}
