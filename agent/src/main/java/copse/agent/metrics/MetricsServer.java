package copse.agent.metrics;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import copse.agent.admin.AgentPort;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** The Prometheus endpoint, {@code GET /metrics}. */
public final class MetricsServer implements AutoCloseable {
  private final ExecutorService threads =
      Executors.newCachedThreadPool(new DefaultThreadFactory("metrics", true));
  private final Metrics metrics;
  private final AgentPort agent;
  private final HttpServer server;

  public MetricsServer(InetSocketAddress address, Metrics metrics, AgentPort agent)
      throws IOException {
    this.metrics = metrics;
    this.agent = agent;
    // A connection takes a thread, so their number is limited, and their seconds.
    System.setProperty("jdk.httpserver.maxConnections", "16");
    System.setProperty("sun.net.httpserver.maxReqTime", "10");
    System.setProperty("sun.net.httpserver.maxRspTime", "30");
    try {
      server = HttpServer.create(address, 0);
    } catch (IOException failed) {
      throw new IOException(
          "cannot serve metrics on " + address + ": " + failed.getMessage(), failed);
    }
    server.createContext("/", this::handle);
    server.setExecutor(threads);
    server.start();
  }

  public int port() {
    return server.getAddress().getPort();
  }

  private void handle(HttpExchange exchange) throws IOException {
    try (exchange) {
      if (!exchange.getRequestURI().getPath().equals("/metrics")) {
        respond(exchange, 404, "the metrics are at /metrics\n");
      } else if (!List.of("GET", "HEAD").contains(exchange.getRequestMethod())) {
        respond(exchange, 405, "use GET\n");
      } else {
        try {
          respond(exchange, 200, scrape());
        } catch (CompletionException busy) {
          respond(exchange, 503, "the agent is busy\n");
        }
      }
    }
  }

  /** One at a time, so that no number of callers crowds the agent's own work. */
  private synchronized String scrape() {
    return metrics.scrape() + Snapshot.scrape(agent);
  }

  private static void respond(HttpExchange exchange, int status, String text) throws IOException {
    exchange.getResponseHeaders().set("Content-Type", "text/plain; version=0.0.4; charset=utf-8");
    exchange.getResponseHeaders().set("Connection", "close");
    exchange.getResponseHeaders().set("Allow", "GET, HEAD");
    if (exchange.getRequestMethod().equals("HEAD")) {
      exchange.sendResponseHeaders(status, -1);
    } else {
      byte[] body = text.getBytes(UTF_8);
      exchange.sendResponseHeaders(status, body.length);
      exchange.getResponseBody().write(body);
    }
  }

  @Override
  public void close() {
    server.stop(0);
    threads.shutdownNow();
  }
}
