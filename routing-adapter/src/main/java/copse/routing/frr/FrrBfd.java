package copse.routing.frr;

import copse.core.value.Address;
import copse.routing.source.BfdSessions;
import copse.routing.table.NextHop;
import java.io.IOException;
import java.util.HashSet;
import java.util.Set;

/** FRR's {@code bfdd}. */
record FrrBfd(Vty vty) implements BfdSessions {
  @Override
  public Set<NextHop> up() throws IOException {
    Set<NextHop> up = new HashSet<>();
    vty.objects(
        "show bfd peers json",
        "peer",
        peer -> {
          if (peer.has("interface") && peer.text("status").equals("up")) {
            Address.tryParse(peer.text("peer"))
                .ifPresent(address -> up.add(new NextHop(peer.text("interface"), address)));
          }
        });
    return up;
  }

  @Override
  public void close() throws IOException {
    vty.close();
  }
}
