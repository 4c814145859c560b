package copse.core.search;

import copse.core.network.Message;
import copse.core.value.Features;

/**
 * A step of a search on its way between two routers.
 *
 * @param needs what the group needs of its routers
 * @param crossed the links crossed by earlier messages that the sender had not yet passed on. Every
 *     message leads to the result in the end, so these add up to the search's message count there.
 */
public record Signal(SearchId search, Features needs, long crossed, Step step)
    implements Message.Direct, Message.Routed {
  @Override
  public String kind() {
    return step.getClass().getSimpleName();
  }
}
