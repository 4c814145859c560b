package copse.cli.web;

import com.google.common.net.HostAndPort;
import com.google.common.net.InetAddresses;
import copse.cli.client.AgentClient;
import copse.cli.output.Exit;
import java.io.IOException;
import java.io.PrintWriter;
import java.net.InetSocketAddress;
import java.util.List;
import picocli.CommandLine.Option;

/** Where the page is served. */
public final class PageOptions {
  @Option(
      names = "--listen",
      paramLabel = "127.0.0.1:PORT",
      order = 1,
      description = "A loopback address and a port. Default: any free port of 127.0.0.1.")
  String listen = "127.0.0.1:0";

  public InetSocketAddress address() {
    HostAndPort given = HostAndPort.fromString(listen);
    String host = given.getHost().equalsIgnoreCase("localhost") ? "127.0.0.1" : given.getHost();
    if (!given.hasPort()
        || !InetAddresses.isInetAddress(host)
        || !InetAddresses.forString(host).isLoopbackAddress()) {
      throw new IllegalArgumentException(
          "--listen takes a loopback address and a port, such as 127.0.0.1:8460; from another machine, use ssh -L");
    }
    return new InetSocketAddress(InetAddresses.forString(host), given.getPort());
  }

  /** Prints the page's address, and serves it until the program is ended. */
  public int serve(List<AgentClient> agents, PrintWriter out)
      throws IOException, InterruptedException {
    try (PageServer server = new PageServer(address(), agents)) {
      out.println(server.address());
      if (!out.checkError()) {
        Thread.currentThread().join();
      }
      return Exit.FAILURE;
    }
  }
}
