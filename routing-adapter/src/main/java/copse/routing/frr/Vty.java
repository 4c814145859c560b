package copse.routing.frr;

import com.fasterxml.jackson.core.JsonProcessingException;
import copse.routing.source.ControlSocket;
import copse.routing.source.Sampler;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/**
 * One FRR daemon's command socket, spoken as vtysh does: a command ends with a zero byte, and its
 * reply with three zero bytes and a status.
 */
final class Vty implements Closeable {
  private static final int TRAILER_BYTES = 4;

  private final ControlSocket socket;
  private boolean enabled;

  Vty(Path path) throws IOException {
    socket = new ControlSocket(path, ControlSocket.joining("frrvty"));
  }

  Path path() {
    return socket.path();
  }

  /** Fails unless the daemon answers. */
  void ping() throws IOException {
    lines("show version", line -> {});
  }

  /** For a reply that is short. */
  List<String> lines(String command) throws IOException {
    List<String> lines = new ArrayList<>();
    lines(command, lines::add);
    return lines;
  }

  void lines(String command, Consumer<String> reader) throws IOException {
    if (!enabled) {
      enabled = true;
      lines("enable", line -> {});
    }
    socket.send(command + '\0');
    while (socket.peek() != 0) {
      reader.accept(socket.readLine());
    }
    expectSuccess(command);
  }

  /** Streams a JSON reply, passing on each object at any depth that has a value under a key. */
  void objects(String command, String key, Consumer<JsonObject> reader) throws IOException {
    readJson(command, key, reader);
    expectSuccess(command);
  }

  /** The same for a look-up, which FRR ends with a warning if it finds nothing. */
  List<JsonObject> find(String command, String key) throws IOException {
    List<JsonObject> found = new ArrayList<>();
    readJson(command, key, found::add);
    for (int i = 0; i < TRAILER_BYTES; i++) {
      socket.read();
    }
    return found;
  }

  private void readJson(String command, String key, Consumer<JsonObject> reader)
      throws IOException {
    socket.send(command + '\0');
    try {
      JsonObject.readEach(new ReplyText(), key, reader);
    } catch (JsonProcessingException e) {
      throw unreadable(command, e.getOriginalMessage(), e);
    } catch (IllegalArgumentException e) {
      throw unreadable(command, String.valueOf(e.getMessage()), e);
    }
  }

  /** Reports a value that turns out to be missing or malformed once its reply has been read. */
  static <T> T strictly(Sampler.Query<T> query) throws IOException {
    try {
      return query.ask();
    } catch (IllegalArgumentException e) {
      throw new IOException("cannot read a reply of FRR's: " + e.getMessage(), e);
    }
  }

  private IOException unreadable(String command, String why, Exception cause) {
    return new IOException("cannot read FRR's reply to '" + command + "': " + why, cause);
  }

  private void expectSuccess(String command) throws IOException {
    for (int i = 0; i < TRAILER_BYTES; i++) {
      if (socket.read() != 0) {
        throw new IOException(path() + " refused '" + command + "'");
      }
    }
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }

  /** The reply up to its first zero byte. */
  private final class ReplyText extends InputStream {
    @Override
    public int read() throws IOException {
      return socket.peek() == 0 ? -1 : socket.read();
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
      int count = 0;
      while (count < length && socket.peek() != 0) {
        into[offset + count++] = (byte) socket.read();
      }
      return count == 0 && length > 0 ? -1 : count;
    }
  }
}
