package copse.routing.frr;

import copse.core.value.Address;
import copse.routing.source.IgpTable;
import copse.routing.table.LinkStateDatabase;
import copse.routing.table.Vicinity;
import java.io.IOException;
import java.util.List;

/** One of FRR's link-state protocols, and how its daemon tells what zebra does not. */
interface Igp {
  List<Igp> ALL =
      List.of(
          new Ospf(), new Ospf6(), new Isis("isis", "isisd"), new Isis("openfabric", "fabricd"));

  /** Its name in zebra. */
  String protocol();

  String daemon();

  /** The words that follow "show" for the address families it routes. */
  List<String> families();

  void readLoopbacks(Vty daemon, IgpTable table, Address self) throws IOException;

  /** Its adjacencies in one address family, and whether the router refuses transit. */
  Vicinity readVicinity(Vty daemon, boolean ipv4) throws IOException;

  /** Its whole database, which is empty if the daemon is not configured. */
  LinkStateDatabase capture(Vty daemon) throws IOException;
}
