package copse.it.operate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import copse.core.value.Address;
import copse.core.value.Bandwidth;
import copse.it.Machine;
import copse.it.Testbed;
import copse.lab.layout.Addressing;
import copse.lab.layout.Cable;
import copse.lab.layout.CableEnd;
import copse.lab.layout.LabOptions;
import copse.lab.layout.LabRouter;
import copse.lab.traffic.Flow;
import copse.lab.traffic.Transfer;
import copse.proto.admin.v1.CreateGroupRequest;
import copse.proto.admin.v1.DeleteGroupRequest;
import copse.proto.admin.v1.GroupSummary;
import copse.proto.admin.v1.ListGroupsRequest;
import copse.proto.admin.v1.MemberSpec;
import copse.proto.admin.v1.ResizeGroupRequest;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.List;
import java.util.Optional;
import org.awaitility.core.ThrowingRunnable;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The live page in a browser. Ash, hub and cedar form a triangle, and spur hangs from cedar. */
class PageIT {
  private static final Duration PATIENCE = Duration.ofSeconds(40);
  private static final Duration STREAM = Duration.ofMinutes(2);
  private static final int DESK = 1400;
  private static final int PHONE = 380;
  private static final String ROUTERS = "#map .labels text";

  private static Testbed lab;
  private static Browser browser;
  private static Process server;
  private static String address;

  @TempDir Path scratch;

  @BeforeAll
  static void up(@TempDir Path profile) throws IOException {
    lab =
        Testbed.up(
            "page", Machine.network("triangle-and-spur.csv"), LabOptions.DEFAULT.withHosts());
    ProcessBuilder command = Machine.copse("lab", "web");
    command.environment().put("COPSE_LAB", lab.layout().name());
    server = command.start();
    browser = new Browser(profile);
    address = server.inputReader().readLine();
  }

  @AfterEach
  void restore() throws IOException {
    for (LabRouter router : lab.layout().routers()) {
      lab.lab().start(router);
    }
    for (Cable cable : lab.lab().cutCables()) {
      CableEnd port = lab.layout().port(cable);
      lab.lab().mend(port.router(), port.neighbour());
    }
    lab.lab().awaitAgents(PATIENCE);
    for (GroupSummary group :
        lab.admin("ash")
            .listGroups(ListGroupsRequest.newBuilder().setAll(true).build())
            .getGroupsList()) {
      lab.admin("ash")
          .deleteGroup(
              DeleteGroupRequest.newBuilder()
                  .setName(group.getName())
                  .setVia(group.getVia())
                  .build());
    }
  }

  @AfterAll
  static void down() throws IOException {
    if (server != null) {
      server.destroy();
    }
    if (browser != null) {
      browser.close();
    }
    if (lab != null) {
      lab.close();
    }
  }

  /** Quicker than the command line. Each group takes a port of its own, or all of UDP for 0. */
  private static void create(String name, String a, String b, long bps, int port) {
    lab.admin(a)
        .createGroup(
            CreateGroupRequest.newBuilder()
                .setName(name)
                .addMembers(MemberSpec.newBuilder().setRouter(a))
                .addMembers(MemberSpec.newBuilder().setRouter(b))
                .setBandwidthBps(bps)
                .addMatches(port == 0 ? "udp" : "tcp:" + port)
                .build());
  }

  private static void copse(String words) {
    lab.sh("ash", "copse group " + words).ok();
  }

  private static void eventually(ThrowingRunnable assertion) {
    await().atMost(PATIENCE).pollInSameThread().untilAsserted(assertion);
  }

  private static void sees(String selector, String... inOrder) {
    eventually(() -> assertThat(browser.text(selector)).containsSubsequence(inOrder));
  }

  private static void seesPattern(String selector, String pattern) {
    eventually(() -> assertThat(browser.text(selector)).containsPattern(pattern));
  }

  private static String drawn(String link) {
    return browser.each("#map [data-link='" + link + "']", "node.getAttribute('class')");
  }

  private static void seesDrawn(String link, String kind) {
    eventually(() -> assertThat(drawn(link)).isEqualTo(kind));
  }

  @Test
  void withNoGroupItShowsTheNetworkAndACommandThatWorksAlsoOnAPhone() {
    browser.open(address, PHONE);
    sees(ROUTERS, "ash", "hub", "cedar", "spur");
    sees("#advice", "There is no group yet");
    sees("#loads", "cedar – spur", "0%");
    assertThat(
            browser.each(
                ROUTERS,
                "(box => box.height >= 13 && box.left >= 0 && box.right <= innerWidth)(node.getBoundingClientRect())"))
        .isEqualTo("true true true true");
    assertThat(browser.each("html, #map, #network", "node.scrollWidth <= node.clientWidth"))
        .isEqualTo("true true true");

    lab.sh("ash", browser.text("#advice pre")).ok();
    sees("#groups", "first UP");
  }

  @Test
  void aCutLinkStaysDownOnAMapThatNeverVanishesAndTheEventsComeInOrder() throws IOException {
    create("call", "ash", "cedar", 5_000_000, 0);
    browser.open(address + "#group=call", DESK);
    seesDrawn("ash cedar", "carries");
    browser.evaluate(
        """
        (window.fewest = 4, new MutationObserver(() => fewest = Math.min(fewest, document.querySelectorAll('#map circle').length))
            .observe(document.body, {childList: true, subtree: true}))""");
    lab.admin("ash")
        .resizeGroup(
            ResizeGroupRequest.newBuilder().setName("call").setBandwidthBps(7_000_000).build());
    copse("set call --priority 2");

    lab.lab().cut(lab.router("ash"), lab.router("cedar"));
    seesDrawn("ash hub", "carries");
    sees("#state", "UP");
    sees("#events", "moved", "priority", "7 Mbit/s", "created");
    assertThat(drawn("ash cedar")).isEqualTo("down");
    sees("#chart-rate .mark", "moved");

    lab.lab().cut(lab.router("ash"), lab.router("hub"));
    sees("#troubles", "It has no links at present");
    assertThat(browser.evaluate("fewest").asInt()).isEqualTo(4);

    lab.lab().mend(lab.router("ash"), lab.router("cedar"));
    browser.click("header a");
    sees("#loads", "ash – hub down", "ash – cedar");
    sees("#events", "The link ash – cedar is up again", "The link ash – cedar is down", "priority");
  }

  @Test
  void theChosenGroupIsNotTakenForItsNamesake() {
    create("twice", "cedar", "spur", 1_000_000, 1);
    browser.open(address + "#group=twice", DESK);
    sees("#members", "cedar", "spur");

    create("twice", "ash", "hub", 2_000_000, 1);
    sees("#groups", "twice ash, hub");
    assertThat(browser.text("#groups [aria-current=true]")).isEqualTo("twice cedar, spur UP");
    browser.click("#groups [aria-current=false]");
    sees("#members", "ash 2 Mbit/s", "hub");

    lab.admin("ash").deleteGroup(DeleteGroupRequest.newBuilder().setName("twice").build());
    sees("main", "twice GONE", "Another group has this name: cedar, spur");
    browser.click("#advice a");
    sees("#members", "cedar 1 Mbit/s", "spur");
  }

  @Test
  @Tag("full")
  void amongSixtyGroupsTheFullestLinkAndThoseInTroubleComeFirst() throws IOException {
    for (int i = 1; i <= 57; i++) {
      create("g" + i, "ash", "cedar", 100_000, i);
    }
    create("large", "hub", "cedar", 80_000_000, 1);
    create("xs", "ash", "hub", 1_000_000, 0);
    create("zed", "cedar", "spur", 1_000_000, 1);
    browser.open(address, DESK);
    seesPattern(
        "#loads",
        "^cedar – hub \\d+% → 80 Mbit/s ← 80 Mbit/s → 0 ← 0 15 Mbit/s large ash – cedar .* g1 g10 g11 \\+54");

    try (Transfer excess = lab.send("ash", "hub", "4mbit", STREAM)) {
      seesPattern("#loads", "ash – hub 1% → 1 Mbit/s ← 1 Mbit/s → [34][.\\d]* Mbit/s");
      lab.lab().cut(lab.router("cedar"), lab.router("spur"));
      seesPattern("#groups", "^zed (DEGRADED|REPAIRING) xs OVER RATE UP g1 UP");
      browser.click("#attention");
      seesPattern("#groups", "^zed \\w+ xs OVER RATE UP$");
      assertThat(browser.text("#count")).isEqualTo("60, 2 in trouble");
      excess.stop();
    }
    browser.click("#attention");
    browser.type("#filter", "hub cedar");
    seesPattern("#groups", "^large UP$");
    browser.click("#loads a[href='#a=ash&b=cedar']");
    sees("#count", "57 on this link");

    for (int i = 58; i <= 100; i++) {
      create("g" + i, "ash", "cedar", 100_000, i);
    }
    browser.open(address, DESK);
    sees("#more", "Show the other 3");
    browser.click("#more");
    assertThat(browser.evaluate("document.querySelectorAll('#groups a').length").asInt())
        .isEqualTo(103);
  }

  @Test
  @Tag("full")
  void aRestartedAgentIsNotTakenForLinksThatAreDown() throws IOException {
    browser.open(address, DESK);
    seesDrawn("cedar spur", "idle");
    lab.lab().kill(lab.router("spur"));
    sees("#alerts", "Lost the agent spur");
    sees("#loads", "cedar – spur 0%, its agents do not hear each other");
    lab.lab().start(lab.router("spur"));
    seesDrawn("cedar spur", "idle");
    seesPattern("#events", "^\\S+ The agent spur answers \\S+ Lost the agent spur");
  }

  @Test
  @Tag("full")
  void aGroupWithABareLinkIsOnlyPartlyProtected() {
    copse("create whole --members ash,hub --bandwidth 1mbit --protect");
    copse("create part --members ash,spur --bandwidth 1mbit --protect");
    browser.open(address + "#group=whole", DESK);
    sees("#settings", "· protected ·");
    browser.click("#groups a[href*=part]");
    sees(
        "main",
        "partly protected",
        "no way round a failure of the link cedar – spur",
        "cedar – spur (unprotected)");
    assertThat(drawn("cedar spur")).isEqualTo("unprotected");
  }

  @Test
  @Tag("full")
  void aTwinsChartsShowItsRateItsDelayAndItsLossToALowTtl() throws IOException {
    copse(
        "create feed --members ash=172.16.1.0/24,cedar=172.16.3.0/24 --send ash=5mbit --multicast 239.1.1.1 --twin 239.2.1.1 --deliver always");
    browser.open(address + "#group=feed", DESK);
    seesDrawn("ash hub", "twin");
    Addressing plan = lab.layout().options().addressings().get(0);
    Flow flow =
        new Flow(
            List.of(Flow.End.host(lab.layout(), plan, lab.router("ash"))),
            List.of(Flow.End.host(lab.layout(), plan, lab.router("cedar"))),
            Bandwidth.parse("2mbit"),
            STREAM,
            new Flow.Headers(Optional.of(Address.parse("239.1.1.1")), 0, 0, 2));
    try (Transfer stream = lab.lab().send(flow)) {
      seesPattern("#losses", "At cedar, to a low TTL [1-9]");
      sees("#groups", "feed LOW TTL");
      sees("#troubles", "too low a TTL; 4 is enough here");
      seesPattern("#chart-rate", "all members [12][.\\d]* Mbit/s .* guaranteed 10 Mbit/s");
      seesPattern("#chart-loss", "lost [12]\\d\\d packets/s");
      seesPattern("#chart-delay", "slowest pair [.\\d]+ ms");
      seesPattern("#events", "lost \\d+ packets of multicast at cedar to a low TTL");
      stream.stop();
    }
    browser.open(address + "#group=feed", DESK);
    seesPattern("#chart-loss", "peak \\d+ packets/s");
  }

  @Test
  @Tag("full")
  void theCalendarHasEachSlotUnderItsLinks() {
    String day =
        LocalDate.now(ZoneId.systemDefault()).plusDays(2) + " 09:00 " + ZoneId.systemDefault();
    copse(
        "create daily --members ash,spur --bandwidth 8mbit --from '"
            + day
            + "' --for 1h --every 1d");
    copse("create once --members cedar,spur --bandwidth 3mbit --from '" + day + "' --for 6h");
    browser.open(address, DESK);
    sees("#calendar", "ash – cedar daily 8 Mbit/s cedar – spur daily 8 Mbit/s once 3 Mbit/s");
    assertThat(
            browser.each("#calendar rect", "Math.floor(parseFloat(node.getAttribute('x')) * 0.07)"))
        .as("the day of each slot")
        .isEqualTo("2 3 4 5 6 2 3 4 5 6 2");
    browser.click("#later");
    seesPattern("#calendar", "cedar – spur daily 8 Mbit/s$");
  }

  @Test
  @Tag("full")
  void overTlsItSaysWhatToDoWithoutItsAgentOrWithAStaleToken()
      throws IOException, InterruptedException {
    String port = lab.listenOnTcp("ash");
    lab.sh(
            "hub",
            "copse pki client desk --role read-only --dir %s --out %s"
                .formatted(lab.layout().directory().resolve("_ca"), scratch))
        .ok();
    create("far", "ash", "spur", 1_000_000, 1);
    lab.lab().kill(lab.router("ash"));
    ProcessBuilder command =
        lab.lab()
            .command(
                lab.router("hub"),
                List.of(
                    "copse web --listen 127.0.0.1:8460 --agent %2$s --ca %1$s/ca.pem --cert %1$s/client.pem --key %1$s/client.key"
                        .formatted(scratch, port)
                        .split(" ")));
    Process web = command.start();
    try (PortForward forward = new PortForward(lab, "hub", 8460)) {
      String near = "http://127.0.0.1:" + forward.port();
      browser.open(near + URI.create(web.inputReader().readLine()).getPath(), DESK);
      sees("#alerts", "nothing listens at");
      sees("#advice", "No agent answers", "copse doctor");

      lab.lab().start(lab.router("ash"));
      sees("#events", "far", "created");
      browser.click("#groups a");
      seesDrawn("cedar spur", "carries");
      seesPattern("#chart-delay", "slowest pair [.\\d]+ ms");

      lab.lab().kill(lab.router("ash"));
      sees("main", "far UNKNOWN", "how it last was", "ash (lost)");

      web.destroy();
      web.waitFor();
      sees("#alerts", "copse web does not answer");
      web = command.start();
      sees("#alerts", "copse web was started again", "Open the new address");
      browser.open(near + "/wrong/", DESK);
      sees("body", "Each start of 'copse web' prints a new address");
    } finally {
      web.destroy();
    }
  }
}
