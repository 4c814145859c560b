package copse.it.operate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import copse.it.Machine;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Headless Chromium, driven by the WebDriver protocol. It resolves no name, so it can reach only
 * what a test gives it.
 */
final class Browser implements AutoCloseable {
  private static final ObjectMapper JSON = new ObjectMapper();

  private final HttpClient http =
      HttpClient.newBuilder()
          .proxy(HttpClient.Builder.NO_PROXY)
          .version(HttpClient.Version.HTTP_1_1)
          .build();
  private final Process driver;
  private String session;

  Browser(Path scratch) throws IOException {
    Machine.require(Machine.succeeds("chromedriver", "--version"), "Chromium and its driver");
    Path log = scratch.resolve("chromedriver.log");
    driver =
        new ProcessBuilder("chromedriver", "--port=0")
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    try {
      Matcher port =
          await()
              .atMost(Duration.ofMinutes(1))
              .until(
                  () ->
                      Pattern.compile("successfully on port (\\d+)").matcher(Files.readString(log)),
                  Matcher::find);
      session = "http://127.0.0.1:" + port.group(1) + "/session";
      List<String> flags =
          List.of(
              "--headless",
              "--no-sandbox",
              "--disable-gpu",
              "--disable-dev-shm-usage",
              "--no-proxy-server",
              "--disable-background-networking",
              "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
              "--user-data-dir=" + scratch.resolve("profile"));
      session +=
          "/"
              + post(
                      "",
                      Map.of(
                          "capabilities",
                          Map.of(
                              "alwaysMatch", Map.of("goog:chromeOptions", Map.of("args", flags)))))
                  .required("sessionId")
                  .asText();
    } catch (RuntimeException | AssertionError failed) {
      close();
      throw failed;
    }
  }

  /** Loads the address anew. A window could not be made as narrow as a phone. */
  void open(String address, int width) {
    post("/url", Map.of("url", "about:blank"));
    post(
        "/goog/cdp/execute",
        Map.of(
            "cmd",
            "Emulation.setDeviceMetricsOverride",
            "params",
            Map.of("width", width, "height", 900, "deviceScaleFactor", 1, "mobile", false)));
    post("/url", Map.of("url", address));
  }

  void click(String selector) {
    post(element(selector) + "/click", Map.of());
  }

  void type(String selector, String keys) {
    post(element(selector) + "/value", Map.of("text", keys));
  }

  private String element(String selector) {
    return "/element/"
        + post("/element", Map.of("using", "css selector", "value", selector))
            .elements()
            .next()
            .asText();
  }

  JsonNode evaluate(String expression) {
    return post("/execute/sync", Map.of("script", "return " + expression, "args", List.of()));
  }

  /** What is shown of all the elements that match, with each run of white space as one space. */
  String text(String selector) {
    return each(selector, "node.innerText ?? node.textContent").replaceAll("\\s+", " ").strip();
  }

  /** An expression's value for each {@code node} that matches, with spaces between them. */
  String each(String selector, String expression) {
    return evaluate(
            "[...document.querySelectorAll(`%s`)].map(node => %s).join(' ')"
                .formatted(selector, expression))
        .asText();
  }

  private JsonNode post(String path, Object body) {
    try {
      HttpRequest request =
          HttpRequest.newBuilder(URI.create(session + path))
              .timeout(Duration.ofMinutes(2))
              .POST(HttpRequest.BodyPublishers.ofString(JSON.writeValueAsString(body)))
              .build();
      HttpResponse<String> answer = http.send(request, HttpResponse.BodyHandlers.ofString());
      assertThat(answer.statusCode()).as(answer.body()).isEqualTo(200);
      return JSON.readTree(answer.body()).required("value");
    } catch (IOException | InterruptedException failed) {
      throw new AssertionError(failed);
    }
  }

  @Override
  public void close() {
    List<ProcessHandle> all =
        Stream.concat(driver.descendants(), Stream.of(driver.toHandle())).toList();
    all.forEach(ProcessHandle::destroyForcibly);
    all.forEach(process -> process.onExit().completeOnTimeout(process, 5, TimeUnit.SECONDS).join());
  }
}
