package copse.routing.bird;

import copse.routing.source.ControlSocket;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/**
 * BIRD's command line. A reply's line starts with a four-digit code and a dash, or with a space if
 * the code repeats. The last line has a space after its code, and codes from 8000 are errors.
 */
final class BirdCli implements Closeable {
  private static final Pattern INSTANCE = Pattern.compile("([\\w.:-]+) +(\\w+) +\\S+ +up ");

  /**
   * How BIRD says that it has no such route, or that an instance exports none: its session has just
   * ended, or BIRD is recovering from a restart.
   */
  private static final Pattern NO_SUCH_ROUTE =
      Pattern.compile("8001 .*|9001 (No valid tables|.* aren't accepting exports.*)");

  private final ControlSocket socket;
  private boolean greeted;

  BirdCli(Path path) throws IOException {
    socket = new ControlSocket(path, ControlSocket.joining("bird"));
  }

  Path path() {
    return socket.path();
  }

  /** For a reply that is short. */
  List<String> lines(String command) throws IOException {
    List<String> lines = new ArrayList<>();
    run(command, lines::add);
    return lines;
  }

  /** The names of the instances of a protocol, such as {@code OSPF}, that are up. */
  List<String> instances(String protocol) throws IOException {
    return lines("show protocols").stream()
        .map(INSTANCE::matcher)
        .filter(instance -> instance.lookingAt() && instance.group(2).equals(protocol))
        .map(instance -> instance.group(1))
        .toList();
  }

  /** Runs a command and passes on the lines of its reply, without their codes. */
  void run(String command, Consumer<String> reader) throws IOException {
    if (!greeted) {
      greeted = true;
      readReply("the connection", line -> {});
      run("restrict", line -> {}); // From here on, BIRD lets this connection change nothing.
    }
    socket.send(command + '\n');
    try {
      readReply(command, reader);
    } catch (IllegalArgumentException e) {
      throw unreadable(command, e);
    }
  }

  static IOException unreadable(String command, IllegalArgumentException why) {
    return new IOException(
        "cannot read BIRD's reply to '" + command + "': " + why.getMessage(), why);
  }

  private void readReply(String command, Consumer<String> reader) throws IOException {
    while (true) {
      String line = socket.readLine();
      if (line.startsWith(" ")) {
        reader.accept(line.substring(1));
      } else if (line.length() < 5 || !Character.isDigit(line.charAt(0))) {
        throw new IOException(path() + " does not answer like BIRD; correct routing.socket");
      } else if (NO_SUCH_ROUTE.matcher(line).matches()) {
        return;
      } else if (line.charAt(0) >= '8') {
        throw new IOException("BIRD refused '" + command + "': " + line.substring(5));
      } else if (line.charAt(4) == '-') {
        reader.accept(line.substring(5));
      } else {
        return;
      }
    }
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
