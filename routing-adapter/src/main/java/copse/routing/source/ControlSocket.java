package copse.routing.source;

import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;

/** A daemon's Unix socket, on which neither a reply nor a line can go on for ever. */
public final class ControlSocket implements Closeable {
  private static final Duration REPLY_TIME = Duration.ofSeconds(20);
  private static final int MAX_LINE_CHARS = 65_536;

  private final Path path;
  private final SocketChannel channel;
  private final Selector selector;
  private final ByteBuffer input = ByteBuffer.allocate(16_384).limit(0);
  private long deadlineNanos = System.nanoTime() + REPLY_TIME.toNanos();

  /**
   * Connects.
   *
   * @param access what lets the agent's user write to this daemon's sockets
   */
  public ControlSocket(Path path, String access) throws IOException {
    this.path = path;
    this.channel = SocketChannel.open(StandardProtocolFamily.UNIX);
    try {
      channel.configureBlocking(false);
      channel.connect(UnixDomainSocketAddress.of(path));
      this.selector = Selector.open();
    } catch (IOException e) {
      channel.close();
      String fix =
          Files.notExists(path) || Files.isWritable(path)
              ? "start the routing daemon, or correct routing.socket"
              : access;
      throw new IOException("cannot connect to " + path + " (" + e.getMessage() + "); " + fix, e);
    }
    channel.register(selector, SelectionKey.OP_READ);
  }

  /** The advice for a daemon whose packages give its sockets to a group. */
  public static String joining(String group) {
    return "add the agent's user to the group " + group + " and restart the agent";
  }

  public Path path() {
    return path;
  }

  /** Sends a short command and starts the time for its reply. */
  public void send(String command) throws IOException {
    deadlineNanos = System.nanoTime() + REPLY_TIME.toNanos();
    ByteBuffer bytes = ByteBuffer.wrap(command.getBytes(StandardCharsets.UTF_8));
    try {
      channel.write(bytes);
    } catch (IOException e) {
      throw lost(e);
    }
    if (bytes.hasRemaining()) {
      throw new IOException(path + " takes no commands");
    }
  }

  /** The next byte, which stays to be read. */
  public int peek() throws IOException {
    if (!input.hasRemaining()) {
      fill();
    }
    return input.get(input.position()) & 0xff;
  }

  public int read() throws IOException {
    int next = peek();
    input.get();
    return next;
  }

  /** Reads past the next line feed, or up to a zero byte. */
  public String readLine() throws IOException {
    StringBuilder line = new StringBuilder(96);
    while (peek() != 0) {
      int next = read();
      if (next == '\n') {
        break;
      }
      if (line.append((char) next).length() > MAX_LINE_CHARS) {
        throw new IOException(path + " sent a line of over " + MAX_LINE_CHARS + " characters");
      }
    }
    return line.toString();
  }

  private void fill() throws IOException {
    input.clear();
    while (input.position() == 0) {
      long leftMillis = (deadlineNanos - System.nanoTime()) / 1_000_000;
      if (leftMillis <= 0) {
        throw new IOException(path + " did not answer within " + REPLY_TIME.toSeconds() + " s");
      }
      selector.select(ready -> {}, leftMillis);
      try {
        if (channel.read(input) < 0) {
          throw new EOFException();
        }
      } catch (IOException e) {
        throw lost(e);
      }
    }
    input.flip();
  }

  private IOException lost(IOException cause) {
    return new IOException("the routing daemon closed " + path, cause);
  }

  @Override
  public void close() throws IOException {
    try (selector) {
      channel.close();
    }
  }
}
