package copse.lab.layout;

import java.text.Normalizer;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Turns labels, which are any text, into agent names: {@code São Paulo} into {@code sao-paulo}. */
final class AgentNames {
  private static final int LONGEST = 28;

  private AgentNames() {}

  /**
   * One name for each router, all different. Routers that would share a name get their ids added,
   * and no name reads as another router's id.
   */
  static List<String> of(List<copse.topology.Router> routers) {
    Map<String, Long> uses =
        routers.stream().collect(Collectors.groupingBy(AgentNames::stem, Collectors.counting()));
    Set<String> taken = new HashSet<>();
    routers.forEach(router -> taken.add(router.id()));
    List<String> names = new ArrayList<>();
    for (copse.topology.Router router : routers) {
      String stem = stem(router);
      String wanted =
          uses.getOrDefault(stem, 0L) > 1 ? slug(stem + "-" + router.id(), LONGEST + 8) : stem;
      String name = wanted;
      for (int attempt = 2; !name.equals(router.id()) && !taken.add(name); attempt++) {
        name = wanted + "-" + attempt;
      }
      names.add(name);
    }
    return names;
  }

  private static String stem(copse.topology.Router router) {
    return Stream.of(slug(router.label(), LONGEST), slug(router.id(), LONGEST))
        .filter(stem -> !stem.isEmpty())
        .findFirst()
        .orElse("router");
  }

  private static String slug(String text, int longest) {
    String plain =
        Normalizer.normalize(text, Normalizer.Form.NFKD)
            .replaceAll("\\p{M}", "")
            .toLowerCase(Locale.ROOT)
            .replaceAll("[^a-z0-9]+", "-")
            .replaceFirst("^-", "");
    return plain.substring(0, Math.min(plain.length(), longest)).replaceFirst("-$", "");
  }
}
