package copse.routing.babeld;

import copse.core.value.Address;
import copse.routing.source.BabelReader;
import copse.routing.source.ControlSocket;
import copse.routing.source.IgpTable;
import copse.routing.source.KnownRouters;
import copse.routing.source.Offers;
import copse.routing.source.Reading;
import copse.routing.source.RouteSource;
import copse.routing.table.NextHop;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads babeld's {@code dump}. The greeting and every reply end with a line {@code ok}. */
final class BabeldSource implements RouteSource {
  private static final Pattern ROUTE =
      Pattern.compile(
          "add (x?)route \\S+ prefix (\\S+) from \\S+/0 (?:.* )?metric (\\d{1,10})(?: .*via (\\S+) if (\\S+))?");

  private final ControlSocket socket;
  private final BabelReader babel;
  private boolean greeted;

  BabeldSource(ControlSocket socket, Address self) {
    this.socket = socket;
    babel = new BabelReader(self, this::dump);
  }

  @Override
  public String name() {
    return Babeld.NAME;
  }

  @Override
  public List<Path> sockets() {
    return List.of(socket.path());
  }

  @Override
  public Duration pollInterval() {
    return Duration.ofSeconds(1);
  }

  @Override
  public boolean changed(boolean kernelEvent) throws IOException {
    return babel.changed() || kernelEvent;
  }

  @Override
  public Reading read(KnownRouters known) throws IOException {
    return babel.read(known);
  }

  private Offers dump() throws IOException {
    if (!greeted) {
      greeted = true;
      readReply(line -> {});
    }
    socket.send("dump\n");
    Offers offers = new Offers();
    readReply(
        line -> {
          Matcher route = ROUTE.matcher(line);
          if (route.lookingAt() && Long.parseLong(route.group(3)) < BabelReader.INFINITY) {
            IgpTable.host(route.group(2)).ifPresent(host -> add(host, route, offers));
          }
        });
    return offers;
  }

  private static void add(Address host, Matcher route, Offers offers) {
    long metric = Long.parseLong(route.group(3));
    if (!route.group(1).isEmpty()) {
      offers.addOwn(host, metric);
    } else if (route.group(4) != null) {
      Address.tryParse(route.group(4))
          .ifPresent(neighbour -> offers.add(host, metric, new NextHop(route.group(5), neighbour)));
    }
  }

  private void readReply(Consumer<String> reader) throws IOException {
    for (String line = socket.readLine(); !line.equals("ok"); line = socket.readLine()) {
      if (line.isEmpty() || line.equals("bad") || line.startsWith("no")) {
        throw new IOException(
            socket.path() + " does not answer like babeld; correct routing.socket");
      }
      reader.accept(line);
    }
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
