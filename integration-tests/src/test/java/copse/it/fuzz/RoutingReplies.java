package copse.it.fuzz;

import copse.core.value.Address;
import copse.routing.bird.Bird;
import copse.routing.frr.Frr;
import copse.routing.source.BgpDistance;
import copse.routing.source.KnownRouters;
import copse.routing.source.RouteSource;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/** FRR and BIRD as captured, played on sockets, with the input in place of one reply. */
final class RoutingReplies {
  private static final Path CAPTURES =
      Path.of("../routing-adapter/src/test/resources/copse/routing");
  private static final List<String> TRANSCRIPTS =
      List.of(
          "bird/bird-2.0.12.txt",
          "frr/frr-8.4.4-isis.txt",
          "frr/frr-8.4.4-ospf.txt",
          "bird/bird-3.1.8-bgp.txt",
          "bird/bird-2.0.12-babel.txt",
          "frr/frr-10.3-bgp.txt",
          "frr/frr-8.4.4-dead-ospf.txt",
          "frr/frr-10.3-dead-ospf6.txt",
          "frr/frr-8.4.4-level-2.txt");
  private static final List<Address> SELF =
      List.of(Address.parse("10.128.0.1"), Address.parse("fd00::1"));

  private record Exchange(Path socket, String command, byte[] reply) {}

  private static List<Exchange> exchanges = List.of();
  private static volatile Map<Exchange, byte[]> forged = Map.of();

  private RoutingReplies() {}

  static List<byte[]> seeds() throws IOException {
    List<Exchange> all = load(Path.of(""));
    return IntStream.range(0, all.size())
        .mapToObj(i -> Scratch.tagged(i, all.get(i).reply))
        .toList();
  }

  private static List<Exchange> load(Path sockets) throws IOException {
    List<Exchange> all = new ArrayList<>();
    for (int i = 0; i < TRANSCRIPTS.size(); i++) {
      String transcript = Files.readString(CAPTURES.resolve(TRANSCRIPTS.get(i)));
      for (String exchange : transcript.substring(4).split("(?m)^==> ")) {
        String[] parts = exchange.split(": |\n", 3);
        Path socket = sockets.resolve(i + "/" + parts[0]);
        all.add(new Exchange(socket, parts[1], parts[2].getBytes(StandardCharsets.UTF_8)));
      }
    }
    return all;
  }

  static void start() throws IOException {
    exchanges = load(Scratch.DIRECTORY);
    for (Path socket : exchanges.stream().map(Exchange::socket).distinct().toList()) {
      Files.createDirectories(socket.getParent());
      ServerSocketChannel server = ServerSocketChannel.open(StandardProtocolFamily.UNIX);
      server.bind(UnixDomainSocketAddress.of(socket));
      Thread thread = new Thread(() -> serve(server, socket));
      thread.setDaemon(true);
      thread.start();
    }
  }

  static void read(byte[] input) {
    Exchange victim = exchanges.get(Scratch.tag(input, exchanges.size()));
    forged = Map.of(victim, Scratch.rest(input));
    SELF.forEach(self -> survey(victim.socket, self));
    capture(victim.socket);
  }

  private static Object capture(Path socket) {
    try {
      return (isBird(socket) ? new Bird() : new Frr()).capture(socket).directions();
    } catch (IOException refused) {
      return refused;
    }
  }

  private static Object survey(Path socket, Address self) {
    try (RouteSource source =
        isBird(socket)
            ? new Bird().connect(socket, self, BgpDistance.AS_PATH)
            : new Frr().connect(socket.getParent(), self, BgpDistance.AS_PATH)) {
      source.changed(true);
      return source.read(KnownRouters.NONE);
    } catch (IOException refused) {
      return refused;
    }
  }

  private static boolean isBird(Path socket) {
    return socket.toString().endsWith(".ctl");
  }

  private static void serve(ServerSocketChannel server, Path socket) {
    while (server.isOpen()) {
      try (SocketChannel client = server.accept()) {
        client.write(StandardCharsets.UTF_8.encode(isBird(socket) ? "0001 BIRD ready.\n" : ""));
        ByteBuffer line = ByteBuffer.allocate(4096);
        while (client.read(line.clear()) > 0) {
          answer(
              client,
              socket,
              new String(line.array(), 0, line.position() - 1, StandardCharsets.UTF_8));
        }
      } catch (IOException clientLeft) {
        continue;
      }
    }
  }

  /** Every reply ends properly, so that the client never waits for its timeout. */
  private static void answer(SocketChannel client, Path socket, String command) throws IOException {
    Optional<Exchange> known =
        exchanges.stream()
            .filter(e -> e.socket.equals(socket) && e.command.equals(command))
            .findAny();
    byte[] reply = known.map(e -> forged.getOrDefault(e, e.reply)).orElse(new byte[0]);
    boolean complete =
        new String(reply, StandardCharsets.ISO_8859_1).matches("(?s)(.*\n)?0\\d{3} [^\n]*\n");
    String end = isBird(socket) ? complete ? "" : "\n0000 \n" : "\0\0\0\0";
    client.write(new ByteBuffer[] {ByteBuffer.wrap(reply), StandardCharsets.UTF_8.encode(end)});
  }
}
