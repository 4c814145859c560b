package copse.routing;

import copse.core.value.Address;
import copse.routing.source.Reading;
import copse.routing.table.LinkStateDatabase;
import java.io.IOException;
import java.io.InputStream;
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
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Plays a captured routing daemon on real sockets. In a transcript, a line "==> SOCKET: COMMAND" is
 * followed by the daemon's reply, byte for byte but for the spaces in JSON. BIRD refuses a question
 * about exports that the transcript lacks.
 */
final class Replay implements AutoCloseable {
  private final Map<String, String> replies = new ConcurrentHashMap<>();
  private final List<ServerSocketChannel> servers = new ArrayList<>();
  private final Path directory;

  Replay(String transcript, Path directory) throws IOException {
    this.directory = directory;
    Set<String> sockets = new TreeSet<>();
    try (InputStream text = Replay.class.getResourceAsStream(transcript)) {
      String all = new String(text.readAllBytes(), StandardCharsets.UTF_8);
      for (String exchange : all.substring(4).split("(?m)^==> ")) {
        String[] parts = exchange.split("\n", 2);
        replies.put(parts[0], parts[1]);
        sockets.add(parts[0].split(":")[0]);
      }
    }
    for (String name : sockets) {
      ServerSocketChannel server = ServerSocketChannel.open(StandardProtocolFamily.UNIX);
      servers.add(server.bind(UnixDomainSocketAddress.of(directory.resolve(name))));
      Thread thread = new Thread(() -> serve(server, name));
      thread.setDaemon(true);
      thread.start();
    }
  }

  /** Rewrites every reply. */
  void replace(String regex, String replacement) {
    replies.replaceAll((command, reply) -> reply.replaceAll(regex, replacement));
  }

  /** What an agent with this address is told. */
  Reading read(String self) throws IOException {
    return Survey.take(settings(self)).reading();
  }

  LinkStateDatabase capture() throws IOException {
    return Survey.capture(settings("0.0.0.0"));
  }

  private RoutingSettings settings(String self) {
    String source = Files.exists(directory.resolve("bird.ctl")) ? "bird" : "frr";
    return new RoutingSettings(source, Optional.of(directory), Address.parse(self));
  }

  private void serve(ServerSocketChannel server, String name) {
    boolean bird = name.endsWith(".ctl");
    while (server.isOpen()) {
      try (SocketChannel client = server.accept()) {
        write(client, bird ? "0001 BIRD ready.\n" : "");
        ByteBuffer input = ByteBuffer.allocate(256);
        while (client.read(input.clear()) > 0) {
          String command =
              new String(input.array(), 0, input.position() - 1, StandardCharsets.UTF_8);
          String unknown =
              command.contains(" export ") ? "9001 Not in the transcript\n" : "0000 \n";
          write(
              client,
              replies.getOrDefault(name + ": " + command, bird ? unknown : "")
                  + (bird ? "" : "\0\0\0\0"));
        }
      } catch (IOException clientLeft) {
        continue;
      }
    }
  }

  private static void write(SocketChannel client, String text) throws IOException {
    client.write(ByteBuffer.wrap(text.getBytes(StandardCharsets.UTF_8)));
  }

  @Override
  public void close() throws IOException {
    for (ServerSocketChannel server : servers) {
      server.close();
    }
  }
}
