package copse.core.search;

/** What a router remembers between two steps of a search. */
public interface SearchPhase {
  /** How many routers, links and distances that is. */
  int footprint();
}
