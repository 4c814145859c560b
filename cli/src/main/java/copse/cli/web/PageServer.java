package copse.cli.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.io.Resources;
import com.google.common.net.InetAddresses;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import copse.cli.client.AgentClient;
import copse.cli.group.GroupJson;
import copse.cli.group.GroupPicture;
import copse.cli.group.GroupUsage;
import copse.cli.output.Failure;
import copse.cli.output.Json;
import copse.proto.admin.v1.GetGroupRequest;
import copse.proto.admin.v1.Group;
import copse.proto.admin.v1.GroupState;
import copse.proto.admin.v1.MeasureGroupRequest;
import copse.topology.picture.Svg;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URL;
import java.security.MessageDigest;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Serves the page and its data, to whoever has the token that is the first part of the path. */
public final class PageServer implements AutoCloseable {
  private static final int THREADS = 8;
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

  private final Overview overview = new Overview();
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
              "GET")
          .forEach(exchange.getResponseHeaders()::set);
      exchange.sendResponseHeaders(content.status, body.length);
      exchange.getResponseBody().write(body);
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
      return Content.refusal(403, "Use the whole address that copse printed.");
    }
    if (!request.getRequestMethod().equals("GET")) {
      return Content.refusal(405, "The page is read-only.");
    }
    try {
      return switch (path.substring(root.length())) {
        case "" -> Content.of("text/html", PageServer.class.getResource("live.html"));
        case "live.js" -> Content.of("text/javascript", PageServer.class.getResource("live.js"));
        case "live.css" -> Content.of("text/css", PageServer.class.getResource("live.css"));
        case "map.css" -> Content.of("text/css", Svg.styles());
        case "state" -> Content.of(overview.since(query));
        case "group" -> Content.of(group(find(query)));
        case "usage" -> Content.of(usage(find(query)));
        default -> Content.refusal(404, "There is no such page.");
      };
    } catch (Failure failed) {
      return Content.of(new Json().put("error", String.valueOf(failed.getMessage())));
    }
  }

  private Overview.Sighting find(String key) {
    return overview.find(key).orElseThrow(() -> new Failure("there is no group '" + key + "'"));
  }

  private Json group(Overview.Sighting seen) {
    GetGroupRequest request =
        GetGroupRequest.newBuilder().setName(seen.group().getName()).setOmitDelays(true).build();
    Group group = seen.agent().ask(agent -> agent.getGroup(request)).getGroup();
    return GroupJson.of(group)
        .put(
            "map", group.hasStructure() ? Svg.map(GroupPicture.of(group, overview.network())) : "");
  }

  private static Json usage(Overview.Sighting seen) {
    MeasureGroupRequest request =
        MeasureGroupRequest.newBuilder().setName(seen.group().getName()).build();
    GroupUsage usage =
        seen.group().getState() == GroupState.GROUP_STATE_BOOKED
            ? GroupUsage.NONE
            : new GroupUsage(seen.agent().ask(agent -> agent.measureGroup(request)));
    return new Json().put("routers", usage.json()).put("losses", usage.lossesJson());
  }

  @Override
  public void close() {
    server.stop(0);
    threads.shutdownNow();
    feeds.forEach(Feed::close);
  }
}
