package copse.cli.plan;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import copse.cli.Call;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PlanCommandTest {
  /** The chain m-a-b is cheapest, but puts b at 12 from the median m, not 9. */
  private static final String NETWORK =
      """
      from,to,cost
      m,a,8
      m,b,9
      a,b,4
      m,c,10
      m,d,10
      x,y,1
      """;

  @TempDir private Path folder;
  private String network;

  private static JsonNode json(Call call, int line) throws IOException {
    return new ObjectMapper().readTree(call.out().lines().toList().get(line));
  }

  @BeforeEach
  void writeNetwork() throws IOException {
    network = write("net.csv", NETWORK);
  }

  private String write(String name, String text) throws IOException {
    return Files.writeString(folder.resolve(name), text).toString();
  }

  private Call plan(String... options) {
    return Call.of(
        Stream.concat(Stream.of("plan", network, "--members=m,A,b,c,d"), Stream.of(options))
            .toArray(String[]::new));
  }

  @Test
  void topologyShowCounts() {
    assertThat(Call.of("topology", "show", network, "--json"))
        .isEqualTo(new Call(0, "{\"nodes\":7,\"links\":6,\"parts\":2}\n", ""));
    assertThat(Call.of("topology", "show", network, "--list").out())
        .contains("2 (the largest has 5 nodes)", "cost (default), hops")
        .containsPattern("m +b +9");
  }

  @Test
  void aStructureIsPrintedWithTheFilesIds() throws IOException {
    JsonNode plan = json(plan("--json"), 0);
    assertThat(plan.get("median").asText()).isEqualTo("m");
    assertThat(plan.get("links"))
        .hasToString("[['m','a'],['m','c'],['m','d'],['a','b']]".replace('\'', '"'));
    assertThat(plan.get("cost").asInt()).isEqualTo(32);
    assertThat(plan.get("messages").asInt()).isPositive();
    assertThat(plan().out()).containsPattern("Diameter +22 +20 +60").containsPattern("a +b +4");
  }

  @Test
  void aBroadcastReservesOneDirection() throws IOException {
    assertThat(
            json(plan("--send", "0,B=3mbit", "--json"), 0)
                .get("reservations")
                .valueStream()
                .map(held -> held.get("from").asText() + held.get("to").asText() + held.get("bps")))
        .containsExactlyInAnyOrder("ba3000000", "am3000000", "mc3000000", "md3000000");
    assertThat(plan("--send", "1M,x=2M").err()).contains("x, not among the members");
    assertThat(plan("--send", "0").err()).contains("no member would send");
  }

  /**
   * Five senders on links that cost 32; trees that cost 37, 32, 33, 37 and 37; paths that cost 270.
   */
  @Test
  void aConferenceIsComparedByWhatItReserves() {
    assertThat(plan("--send", "1M", "--compare").out())
        .containsPattern("(?m)^lean .* 160$")
        .containsPattern("(?m)^tree per sender .* 176$")
        .containsPattern("(?m)^path per pair .* 270$");
  }

  @Test
  void alphasShowTheTradeOffBesideTheBaselines() throws IOException {
    JsonNode all = json(plan("--alpha=1,1.5", "--compare", "--json"), 0).get("structures");
    assertThat(all.findValuesAsText("algorithm"))
        .containsExactly("lean", "lean", "paper", "paper", "shortest-path-tree", "path-per-pair");
    assertThat(all.findValuesAsText("cost")).startsWith("37", "32").endsWith("37", "41");
    assertThat(plan("--compare").out()).containsPattern("path per pair +- +5 +41 +20 +13.50");
  }

  @Test
  void aPairStretchOfOneKeepsEveryDistance() throws IOException {
    JsonNode plan = json(plan("--pair-stretch=1", "--json"), 0);
    assertThat(plan.get("mean_distance")).isEqualTo(plan.get("network_mean_distance"));
  }

  @Test
  void terminalsAreTheDefaultMembers() throws IOException {
    String file =
        write(
            "a.gr",
            "SECTION Graph\nNodes 3\nE 1 2 5\nE 2 3 6\nEND\nSECTION Terminals\nT 1\nT 3\nEND\nEOF");
    assertThat(json(Call.of("plan", file, "--json"), 0).get("cost").asInt()).isEqualTo(11);
    assertThat(json(Call.of("plan", file, "--weight=hops", "--json"), 0).get("cost").asInt())
        .isEqualTo(2);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          --members=m,x              | 1 | separate parts of the network: no path connects m to x
          --members=m                | 2 | at least 2 members
          --members=m,a,M            | 2 | m is named twice
          --members=m,q              | 2 | 'q'
          --json                     | 2 | name the members
          --members=m,a --alpha=0.9  | 2 | at least 1
          --members=m,a --weight=km  | 2 | [hops, cost]
          --cases=x.jsonl            | 2 | either
          --members=m,a --svg=no/a   | 1 | its folder does not exist
          """)
  void aBadRequestNamesItsCause(String options, int exit, String cause) {
    Call call =
        Call.of(
            Stream.concat(Stream.of("plan", network), Stream.of(options.split(" ")))
                .toArray(String[]::new));
    assertThat(call.err()).contains(cause);
    assertThat(call.out()).isEmpty();
    assertThat(call.exit()).isEqualTo(exit);
  }

  @Test
  void picturesAreWrittenButNeverOverTheNetwork() {
    Path svg = folder.resolve("a.svg");
    Path html = folder.resolve("a.html");
    assertThat(plan("--compare", "--svg=" + svg, "--html=" + html).exit()).isZero();
    assertThat(svg).content().contains("<svg", "shortest-path tree");
    assertThat(html).content().contains("<b>paper", "<b>path per pair");
    assertThat(plan("--html=" + network).err()).contains("would overwrite");
    assertThat(Path.of(network)).hasContent(NETWORK);
  }

  @Test
  void aBadCaseGetsAnErrorLineAndTheOthersGoOn() throws IOException {
    String cases =
        """
        \uFEFF{"topology": "net.csv", "members": ["m", "a", "b", "c", "d"]}

        {"topology": "net.csv", "members": ["m",
        {"topology": "gone.csv", "members": ["m", "a"]}
        {"topology": "net.csv", "members": ["m", "x"]}
        {"topology": "net.csv", "members": ["m", "a"], "alpha": "1,5"}
        [1]
        {"Topology": "net.csv", "Members": "m, a, b, c, d", "alpha": 1.5, "wieght": "hops"}
        """;
    Call call = Call.of("plan", "--cases", write("cases.jsonl", cases), "--alpha=1", "--json");
    assertThat(call.out()).hasLineCount(7);
    assertThat(json(call, 0).get("cost").asInt()).isEqualTo(37);
    List<String> causes =
        List.of("truncated", "no such file", "separate parts", "\"1,5\"", "one JSON object");
    for (int i = 0; i < causes.size(); i++) {
      assertThat(json(call, i + 1).get("error").asText()).contains(causes.get(i));
      assertThat(json(call, i + 1).get("line").asInt()).isEqualTo(i + 3);
    }
    assertThat(json(call, 6).get("cost").asInt()).isEqualTo(32);
    assertThat(call.err()).contains("\"wieght\" is unknown", "5 of 7 cases failed");
    assertThat(call.exit()).isEqualTo(1);
  }

  @Test
  void aPictureOnStandardOutputReplacesTheReport() {
    assertThat(plan("--svg=-").out()).contains("<svg").doesNotContain("PROVEN LIMIT");
    assertThat(plan("--svg=-", "--json").exit()).isEqualTo(2);
  }

  @Test
  void twoPicturesNeverShareAFile() {
    Call call = plan("--svg=" + folder.resolve("a"), "--html=" + folder.resolve("./a"));
    assertThat(call.err()).contains("the same file");
    assertThat(folder.resolve("a")).doesNotExist();
  }

  @Test
  void aMembersNameMayHoldCommas() throws IOException {
    String file =
        write(
            "us.csv",
            "from;to\nPortland;Portland, OR\nPortland, OR;Washington, DC\na;Portland\na;b\nb;a,b\n");
    Call call =
        Call.of("plan", file, "--members=washington, dc,Portland,Portland, OR,a,b", "--json");
    assertThat(json(call, 0).get("members"))
        .map(JsonNode::asText)
        .containsExactly("Washington, DC", "Portland", "Portland, OR", "a", "b");
  }

  @Test
  void linksAreListedAlthoughOneLacksItsCost() throws IOException {
    String file = write("gap.csv", "from,to,cost\na,b,1\nb,c,\n");
    Call call = Call.of("topology", "show", file, "--list");
    assertThat(call.exit()).isZero();
    assertThat(call.out()).containsPattern("b +c +-");
    assertThat(call.err()).contains("line 3: link b - c has no cost");
    assertThat(json(Call.of("topology", "show", file, "--list", "--json"), 0).findValues("cost"))
        .hasSize(2)
        .allMatch(JsonNode::isNull);
  }

  @Test
  void anAlphaPastAllBoundsIsStillReported() {
    assertThat(plan("--alpha=1e308").out()).containsPattern("Diameter +22 +20 +unlimited");
  }
}
