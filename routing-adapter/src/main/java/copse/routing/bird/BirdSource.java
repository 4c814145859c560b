package copse.routing.bird;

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
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** BIRD's OSPF, or else its Babel, or else its external BGP. */
final class BirdSource implements RouteSource {
  private static final Pattern BABEL_ROUTE =
      Pattern.compile("(\\S+)(?: from ::/0)? +(\\S+) +(\\S+) +(\\d{1,10}) ");

  private final BirdCli cli;
  private final Address self;
  private final BirdOspf ospf;
  private final ProtocolReader babel;
  private final ProtocolReader bgp;
  private final ProtocolChoice choice = new ProtocolChoice();

  BirdSource(BirdCli cli, Address self, BgpDistance attribute) {
    this.cli = cli;
    this.self = self;
    ospf = new BirdOspf(cli, self);
    babel = new BabelReader(self, this::babelOffers);
    bgp = new BgpReader(new BirdBgp(cli, self, attribute), self, attribute);
  }

  @Override
  public String name() {
    return Bird.NAME;
  }

  @Override
  public List<Path> sockets() {
    return List.of(cli.path());
  }

  @Override
  public Duration pollInterval() {
    return Duration.ofMillis(200);
  }

  /** A kernel event proves nothing, because BIRD's BGP routes look like its OSPF routes there. */
  @Override
  public boolean changed(boolean kernelEvent) throws IOException {
    return choice.changed();
  }

  @Override
  public Reading read(KnownRouters known) throws IOException {
    List<ProtocolReader> readers = new ArrayList<>();
    if (ospf.isRunning()) {
      readers.add(ospf);
    }
    if (!cli.instances("Babel").isEmpty()) {
      readers.add(babel);
    }
    if (cli.lines("show protocols").stream().anyMatch(line -> line.matches("\\S+ +BGP .*"))) {
      readers.add(bgp);
    }
    if (readers.isEmpty()) {
      throw new IOException(
          "BIRD runs no OSPF, Babel or BGP, which are what Copse reads; set routing.source to kernel if the kernel's route metrics are distances");
    }
    return choice.read(readers, known);
  }

  /** The routing table has only the best of them. */
  private Offers babelOffers() throws IOException {
    Offers offers = new Offers();
    for (BirdInstance instance : BirdInstance.all(cli, "Babel")) {
      cli.run(
          "show babel routes '" + instance.name() + "'",
          line -> {
            Matcher route = BABEL_ROUTE.matcher(line);
            if (route.lookingAt() && Long.parseLong(route.group(4)) < BabelReader.INFINITY) {
              IgpTable.host(route.group(1))
                  .ifPresent(
                      host ->
                          offers.add(
                              host,
                              Long.parseLong(route.group(4)),
                              new NextHop(route.group(3), Address.parse(route.group(2)))));
            }
          });
      if (instance.exported(cli, self).stream().anyMatch(line -> line.startsWith(self + "/"))) {
        offers.addOwn(self, 0);
      }
    }
    return offers;
  }

  @Override
  public void close() throws IOException {
    cli.close();
  }
}
