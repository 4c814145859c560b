package copse.core.change;

import copse.core.value.GroupId;
import copse.core.value.Priority;
import copse.core.value.Shortage;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Chooses the groups to displace: as low in priority as will do, and of those as few. */
final class Victims {
  private Victims() {}

  /**
   * Begins with all, and spares each that the rest make up for: the highest priority first, and
   * within one the group that would help least.
   */
  static List<Shortage.Holder> of(List<Shortage> shortages, Priority highest) {
    Map<GroupId, Shortage.Holder> victims = new TreeMap<>();
    Map<GroupId, Double> help = new HashMap<>();
    for (Shortage shortage : shortages) {
      for (Shortage.Holder holder : shortage.holders()) {
        if (holder.priority().isAbove(highest)) {
          continue;
        }
        victims.put(holder.group(), holder);
        double share =
            (double) holder.held().bitsPerSecond()
                / Math.max(1, shortage.lacking().bitsPerSecond());
        help.merge(holder.group(), Math.min(1, share), Double::sum);
      }
    }
    List<Shortage.Holder> order = new ArrayList<>(victims.values());
    order.sort(
        Comparator.<Shortage.Holder>comparingInt(holder -> holder.priority().level())
            .thenComparing(holder -> help.getOrDefault(holder.group(), 0.0))
            .thenComparing(holder -> -holder.held().bitsPerSecond())
            .thenComparing(holder -> holder.group().createdMillis()));
    for (Shortage.Holder spared : order) {
      victims.remove(spared.group());
      if (!shortages.stream().allMatch(shortage -> shortage.isMetWithout(victims.keySet()))) {
        victims.put(spared.group(), spared);
      }
    }
    return List.copyOf(victims.values());
  }
}
