package copse.routing.frr;

import copse.core.value.Address;
import copse.routing.source.BabelReader;
import copse.routing.source.BgpDistance;
import copse.routing.source.BgpReader;
import copse.routing.source.IgpTable;
import copse.routing.source.KnownRouters;
import copse.routing.source.Offers;
import copse.routing.source.ProtocolChoice;
import copse.routing.source.ProtocolReader;
import copse.routing.source.Reading;
import copse.routing.source.RouteSource;
import copse.routing.table.NextHop;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** FRR's link-state protocols, or else its Babel, or else its external BGP. */
final class FrrSource implements RouteSource {
  private static final Pattern BABEL_ROUTE =
      Pattern.compile("(\\S+) metric (\\d{1,10}) (?:\\(exported\\)|.* via (\\S+) neigh (\\S+))");

  private final FrrDaemons frr;
  private final ProtocolReader linkState;
  private final ProtocolReader babel;
  private final ProtocolReader bgp;
  private final ProtocolChoice choice = new ProtocolChoice();

  FrrSource(Path directory, Address self, BgpDistance attribute) throws IOException {
    frr = new FrrDaemons(directory);
    linkState = new FrrLinkState(frr, self);
    babel = new BabelReader(self, this::babelOffers);
    bgp = new BgpReader(new FrrBgp(frr, self.isV4(), attribute), self, attribute);
  }

  @Override
  public String name() {
    return Frr.NAME;
  }

  @Override
  public List<Path> sockets() {
    return frr.sockets();
  }

  @Override
  public Duration pollInterval() {
    return Duration.ofMillis(200);
  }

  @Override
  public boolean changed(boolean kernelEvent) throws IOException {
    return Vty.strictly(choice::changed) || kernelEvent;
  }

  @Override
  public Reading read(KnownRouters known) throws IOException {
    Map<String, String> running = frr.updates();
    List<ProtocolReader> readers = new ArrayList<>();
    if (!FrrLinkState.among(running).isEmpty()) {
      readers.add(linkState);
    }
    if (running.containsKey("babel")) {
      readers.add(babel);
    }
    if (running.containsKey("bgp")) {
      readers.add(bgp);
    }
    if (readers.isEmpty()) {
      throw new IOException(
          "FRR runs no protocol that Copse reads; enable ospfd, ospf6d, isisd, fabricd, babeld or bgpd in /etc/frr/daemons");
    }
    Reading reading = Vty.strictly(() -> choice.read(readers, known));
    frr.updates(); // Fails if the routes were read as a daemon went down.
    return reading;
  }

  /** zebra does not get Babel's metrics. */
  private Offers babelOffers() throws IOException {
    Offers offers = new Offers();
    frr.of("babel", "babeld")
        .lines(
            "show babel route",
            line -> {
              Matcher route = BABEL_ROUTE.matcher(line);
              if (route.lookingAt()) {
                long metric = Long.parseLong(route.group(2));
                IgpTable.host(route.group(1))
                    .filter(host -> metric < BabelReader.INFINITY)
                    .ifPresent(
                        host -> {
                          if (route.group(3) == null) {
                            offers.addOwn(host, metric);
                          } else {
                            offers.add(
                                host,
                                metric,
                                new NextHop(route.group(3), Address.parse(route.group(4))));
                          }
                        });
              }
            });
    return offers;
  }

  @Override
  public void close() throws IOException {
    frr.close();
  }
}
