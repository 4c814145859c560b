package copse.cli.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.cache.CacheBuilder;
import com.google.common.cache.CacheLoader;
import com.google.common.cache.LoadingCache;
import com.google.common.io.Resources;
import com.google.common.net.InetAddresses;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import copse.cli.client.AgentClient;
import copse.cli.group.GroupJson;
import copse.cli.output.Failure;
import copse.cli.output.Json;
import copse.proto.admin.v1.Group;
import copse.topology.picture.Svg;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URL;
import java.security.MessageDigest;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Serves the page and its data, to whoever has the token that is the first part of the path. */
public final class PageServer implements AutoCloseable {
  private static final int THREADS = 16;
  private static final int TRENDS_KEPT = 32;
  private static final Pattern SPAN = Pattern.compile("(\\d{1,14}) (\\d{1,14})");
  private static final String WRONG_TOKEN =
      """
      This is not the page's address, or no longer is.

      Each start of 'copse web' prints a new address, which ends in a secret token and a slash.
      Open the whole of the latest one. If you no longer have it, start 'copse web' again.""";
  private static final Pattern LOOPBACK =
      Pattern.compile("(?i)(localhost|127(\\.\\d{1,3}){3}|\\[::1])(:\\d{1,5})?");
  private static final String POLICY =
      "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

  private record Content(int status, String type, String text) {
    static Content of(Json json) {
      return new Content(200, "application/json", json.toString());
    }

    static Content of(String type, @Nullable URL file) throws IOException {
      return new Content(200, type, Resources.toString(Objects.requireNonNull(file), UTF_8));
    }

    static Content refusal(int status, String why) {
      return new Content(status, "text/plain", why + "\n");
    }
  }

  private final EventLog events = new EventLog();
  private final Overview overview = new Overview(events::tell);
  private final BookingCalendar calendar = new BookingCalendar();
  private final LoadingCache<String, Trend> trends =
      CacheBuilder.newBuilder()
          .concurrencyLevel(1)
          .maximumSize(TRENDS_KEPT)
          .build(CacheLoader.from(Trend::new));
  private final List<Feed> feeds;
  private final HttpServer server;
  private final String root = "/" + UUID.randomUUID().toString().replace("-", "") + "/";
  private final ExecutorService threads =
      Executors.newFixedThreadPool(
          THREADS, new ThreadFactoryBuilder().setNameFormat("web-%d").setDaemon(true).build());

  /** Takes charge of the clients. */
  public PageServer(InetSocketAddress address, List<AgentClient> agents) throws IOException {
    // Seconds for a request to arrive, so that a silent caller keeps no thread.
    System.setProperty("sun.net.httpserver.maxReqTime", "10");
    try {
      server = HttpServer.create(address, 0);
    } catch (IOException failed) {
      agents.forEach(AgentClient::close);
      throw new IOException(
          "cannot listen on port " + address.getPort() + ": " + failed.getMessage(), failed);
    }
    feeds = agents.stream().map(agent -> new Feed(agent, overview)).toList();
    feeds.forEach(overview::add);
    feeds.forEach(Feed::start);
    server.createContext("/", this::handle);
    server.setExecutor(threads);
    server.start();
  }

  public String address() {
    return "http://"
        + InetAddresses.toUriString(server.getAddress().getAddress())
        + ":"
        + server.getAddress().getPort()
        + root;
  }

  private void handle(HttpExchange exchange) throws IOException {
    try (exchange) {
      Content content = answer(exchange);
      byte[] body = content.text.getBytes(UTF_8);
      Map.of(
              "Content-Type",
              content.type + "; charset=utf-8",
              "Content-Security-Policy",
              POLICY,
              "X-Content-Type-Options",
              "nosniff",
              "Referrer-Policy",
              "no-referrer",
              "Cache-Control",
              "no-store",
              "Allow",
              "GET, HEAD")
          .forEach(exchange.getResponseHeaders()::set);
      if (exchange.getRequestMethod().equals("HEAD")) {
        exchange.getResponseHeaders().set("Content-Length", Integer.toString(body.length));
        exchange.sendResponseHeaders(content.status, -1);
      } else {
        exchange.sendResponseHeaders(content.status, body.length);
        exchange.getResponseBody().write(body);
      }
    }
  }

  private Content answer(HttpExchange request) throws IOException {
    List<String> hosts = request.getRequestHeaders().getOrDefault("Host", List.of());
    String path = Objects.requireNonNullElse(request.getRequestURI().getPath(), "");
    String query = Objects.requireNonNullElse(request.getRequestURI().getQuery(), "");
    if (hosts.size() != 1 || !LOOPBACK.matcher(hosts.get(0)).matches()) {
      return Content.refusal(403, "The page answers only to a loopback address or localhost.");
    }
    if (!MessageDigest.isEqual(
        root.getBytes(UTF_8),
        path.substring(0, Math.min(path.length(), root.length())).getBytes(UTF_8))) {
      return Content.refusal(403, WRONG_TOKEN);
    }
    if (!List.of("GET", "HEAD").contains(request.getRequestMethod())) {
      return Content.refusal(405, "The page is read-only.");
    }
    try {
      return page(path.substring(root.length()), query);
    } catch (Failure | IllegalArgumentException failed) {
      return Content.of(new Json().put("error", String.valueOf(failed.getMessage())));
    }
  }

  /** A query about a group is its name, and may go on with a space and its id. */
  private Content page(String page, String query) throws IOException {
    String name = query.replaceFirst("(?s) .*", "");
    String id = query.substring(name.length()).strip();
    return switch (page) {
      case "" -> Content.of("text/html", PageServer.class.getResource("live.html"));
      case "live.js", "dom.js", "map.js", "links.js", "group.js", "charts.js" ->
          Content.of("text/javascript", PageServer.class.getResource(page));
      case "live.css" -> Content.of("text/css", PageServer.class.getResource(page));
      case "map.css" -> Content.of("text/css", Svg.styles());
      case "state" -> Content.of(overview.since(query));
      case "group" -> Content.of(group(find(name, id)));
      case "usage" -> Content.of(usage(find(name, id)));
      case "history" ->
          Content.of(
              name.isEmpty()
                  ? events.ofNetwork(overview.answering())
                  : EventLog.ofGroup(name, id, overview.answering()));
      case "calendar" -> calendar(SPAN.matcher(query));
      default -> Content.refusal(404, "There is no such page.");
    };
  }

  private Overview.Sighting find(String name, String id) {
    return overview
        .find(name, id)
        .orElseThrow(() -> new Failure("there is no group '" + name + "'"));
  }

  private Json group(Overview.Sighting seen) {
    Group group = seen.ask();
    overview.learn(group);
    return GroupJson.of(group);
  }

  private Json usage(Overview.Sighting seen) {
    return trends.getUnchecked(seen.key()).measure(seen);
  }

  private Content calendar(Matcher span) {
    if (!span.matches()) {
      return Content.refusal(400, "The calendar takes two times, in milliseconds since 1970.");
    }
    return Content.of(
        calendar.between(
            Instant.ofEpochMilli(Long.parseLong(span.group(1))),
            Instant.ofEpochMilli(Long.parseLong(span.group(2))),
            overview.all()));
  }

  @Override
  public void close() {
    server.stop(0);
    threads.shutdownNow();
    feeds.forEach(Feed::close);
  }
}
