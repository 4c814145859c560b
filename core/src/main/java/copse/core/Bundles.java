package copse.core;

import copse.core.api.Effect;
import copse.core.protocol.Health;
import copse.core.protocol.Holdings;
import copse.core.value.NodeId;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Puts the news of many groups into one message for each neighbour. That neighbour then handles
 * them in one event, and so passes them on together. Each neighbour's messages keep their order.
 */
final class Bundles {
  private static final int MOST_NEWS = 32;

  /** News for one neighbour, and where among the effects the first of it stood. */
  private record Bundle(int place, List<Health> news) {}

  private Bundles() {}

  static List<Effect> of(List<Effect> effects) {
    List<Effect> bundled = new ArrayList<>(effects.size());
    Map<NodeId, Bundle> open = new HashMap<>();
    for (Effect effect : effects) {
      if (effect instanceof Effect.Send send) {
        Bundle bundle = open.remove(send.neighbour());
        if (send.message() instanceof Health health) {
          if (bundle != null && bundle.news.size() < MOST_NEWS) {
            bundle.news.add(health);
            bundled.set(
                bundle.place,
                new Effect.Send(send.neighbour(), new Holdings(List.copyOf(bundle.news))));
            open.put(send.neighbour(), bundle);
            continue;
          }
          open.put(send.neighbour(), new Bundle(bundled.size(), new ArrayList<>(List.of(health))));
        }
      }
      bundled.add(effect);
    }
    return bundled;
  }
}
