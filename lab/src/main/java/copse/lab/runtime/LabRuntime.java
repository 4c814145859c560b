package copse.lab.runtime;

import copse.lab.layout.LabRouter;
import copse.lab.layout.Layout;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * What differs between namespaces and containers. Cables, addresses, routes and hosts are the same
 * everywhere, and are made with {@code ip} from outside.
 *
 * <p>An instance serves one {@link Layout} and keeps no state in memory, because every {@code copse
 * lab} command is a new process. Calls for different routers may run side by side.
 */
public interface LabRuntime {
  /**
   * Gives each router an empty network namespace that {@code ip netns} knows as {@link
   * Layout#netns}. The router must see {@link Layout#directory(Router)}, which exists, at that
   * path.
   */
  void create(Consumer<String> progress) throws IOException;

  /** The Copse installation, as the routers see it. */
  Path home();

  /** The words to put before a command on this machine so that it sees the lab's namespaces. */
  List<String> outside() throws IOException;

  /**
   * The command that runs {@code command} in a router, with {@code home()/bin} on the PATH. It
   * passes standard input, both outputs and the exit code through.
   */
  List<String> inside(LabRouter router, Map<String, String> environment, List<String> command)
      throws IOException;

  /** Starts a daemon that outlives this process, with its output appended to {@link Layout#log}. */
  void launch(LabRouter router, LabDaemon daemon) throws IOException;

  /** A launched daemon's process on this machine, while it runs. */
  Optional<ProcessHandle> process(LabRouter router, String daemon) throws IOException;

  /** Ends every daemon and undoes {@link #create}, however far that got. Repeating is harmless. */
  void remove() throws IOException;
}
