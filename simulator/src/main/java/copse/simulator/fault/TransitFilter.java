package copse.simulator.fault;

/** What other software at a router does to the packets that go from one neighbour to another. */
public enum TransitFilter {
  OPEN,
  DROPS_TRANSIT,
  /** Its rules happen to let probes through. */
  DROPS_STREAMS
}
