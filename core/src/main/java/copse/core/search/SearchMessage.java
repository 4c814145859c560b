package copse.core.search;

import copse.core.network.Message;

/** A message that belongs to a search. */
public interface SearchMessage extends Message {
  SearchId search();
}
