package copse.core.search;

import copse.core.network.Message;

/**
 * A step of a search on its way between two routers.
 *
 * @param crossed the links crossed by earlier messages that the sender had not yet passed on. Every
 *     message leads to the result in the end, so these add up to the search's message count there.
 */
public record Signal(SearchId search, long crossed, Step step)
    implements Message.Direct, Message.Routed {
  @Override
  public String kind() {
    return step.getClass().getSimpleName();
  }
}
