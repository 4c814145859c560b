package copse.routing.source;

/** The attribute of a BGP route that stands for distance. */
public enum BgpDistance {
  AS_PATH,
  AIGP,
  MED
}
