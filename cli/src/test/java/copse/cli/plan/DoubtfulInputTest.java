package copse.cli.plan;

import static org.assertj.core.api.Assertions.assertThat;

import copse.cli.Call;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Files that could give a wrong plan in silence. In the cases, a backtick ends a line. */
class DoubtfulInputTest {
  private static final String LAB = "topology:`  nodes: {a: {}, b: {}, c: {}}`  links:`";

  @TempDir private Path folder;

  private Call plan(String text, String members, String... options) throws IOException {
    Path file =
        Files.writeString(folder.resolve("net"), text.replace('`', '\n').replace('\'', '"') + "\n");
    return Call.of(
        Stream.concat(Stream.of("plan", file.toString(), "--members", members), Stream.of(options))
            .toArray(String[]::new));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "from,to,cost`a,c,2`c,a,70`a,b,4`b,a,4`b,c,4`c,b,4",
        "graph [ directed 1 node [ id 'a' ] node [ id 'b' ] node [ id 'c' ] edge [ source 'a' target 'c' cost 70 ] edge [ source 'c' target 'a' cost 2 ] edge [ source 'a' target 'b' cost 4 ] edge [ source 'b' target 'c' cost 4 ] ]",
        "{'directed':true,'nodes':[{'id':'a'},{'id':'b'},{'id':'c'}],'links':[{'source':'a','target':'c','cost':2},{'source':'c','target':'a','cost':70},{'source':'a','target':'b','cost':4},{'source':'b','target':'c','cost':4}]}",
        LAB
            + "  - {endpoints: ['a:1','c:1'], vars: {cost: [2,70]}}`  - {endpoints: ['a:2','b:1'], vars: {cost: [4,4]}}`  - {endpoints: ['b:2','c:2'], vars: {cost: 4}}"
      })
  void ofTwoDirectionsTheGreaterCountsAndNothingIsProven(String text) throws IOException {
    Call call = plan(text, "a,c");
    assertThat(call.err()).contains("a - c: the directions differ in cost");
    assertThat(call.out()).containsPattern("Cost +8 +- +-\n").contains("bounds do not apply");
  }

  @Test
  void parallelLinksWithoutDirectionGiveTheCheapest() throws IOException {
    Call call = plan("from,to,cost`x,y,2`y,x,70`y,z,1", "x,y", "--json");
    assertThat(call.out()).contains("\"cost\":2,");
    assertThat(call.err()).contains("lines 2 and 3 are taken as parallel links");
  }

  @Test
  void aWayRoundThatIsTooLongToFindIsNotSaidToBeMissing() throws IOException {
    StringBuilder ring = new StringBuilder("from,to");
    for (int i = 0; i < 120; i++) {
      ring.append("`n" + i + ",n" + (i + 1) % 120);
    }
    assertThat(plan(ring.toString(), "n0,n1", "--protect").out())
        .contains("no way round n0 - n1 within the search's limits of 48 hops");
  }

  @Test
  void fractionsAreScaled() throws IOException {
    Call call = plan("from,to,cost`a,c,0.07`a,b,0.02`b,c,0.025", "a,c", "--json");
    assertThat(call.out()).contains("\"cost_scale\":1000,", "\"cost\":45,");
    assertThat(call.err()).contains("multiplied by 1000");
  }

  @Test
  void roundingThatMattersLittleIsNotScaled() throws IOException {
    assertThat(plan("from,to,cost`a,b,120.4", "a,b", "--json").out())
        .contains("\"cost_scale\":1,", "\"cost\":120,");
  }

  @Test
  void aCostOfZeroIsReported() throws IOException {
    assertThat(plan("from,to,cost`a,b,0`b,c,0", "a,c").err())
        .contains("0 was raised to 1 here and on 1 more");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "{'nodes':[{'id':'a'},{'id':'b'}],'links':[{'source':'a','target':'b','cost':[1,2]}]}",
        "graph [ node [ id 'a' ] node [ id 'b' ] edge [ source 'a' target 'b' cost [ in 1 ] ] ]",
        LAB + "  - {endpoints: ['a:1','b:1'], vars: {cost: {ospf: 5}}}"
      })
  void anUnusableCostIsRefused(String text) throws IOException {
    assertThat(plan(text, "a,b").err()).contains("link a - b", "not a number");
  }

  @Test
  void anIdThatIsAnothersLabelDrawsAWarning() throws IOException {
    assertThat(
            plan(
                    "graph [ node [ id 1 label '2' ] node [ id 2 label 'x' ] edge [ source 1 target 2 ] ]",
                    "1,2")
                .err())
        .contains("'2' is taken as the id of x (2), but is also the label of 2 (1)");
  }

  @Test
  void withoutIdsNamesComeFirst() throws IOException {
    Call call =
        plan(
            "{'nodes':[{'name':'1'},{'name':'2'},{'name':'3'}],'links':[{'source':0,'target':1}]}",
            "1,2",
            "--json");
    assertThat(call.out()).contains("\"members\":[\"0\",\"1\"]");
    assertThat(call.err()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '>',
      quoteCharacter = '~',
      value = {
        "from,to,2031`x,y,7`y,z,7 > x,z > 2",
        "Site 1,Site 2,Metric`Site 1,y,3`y,Site 2,4 > Site 1,Site 2 > 7",
        "x,y,3`y,z,4 > x,z > 7",
        "~# links`x y 3`y  z 4~ > x,z > 7",
        "x y`y z > x,z > 2",
        "from,to`x 19',z > x 19\",z > 1",
        "{'nodes':[{'id':'x'},{'id':'y'},{'id':'z'}],'links':[{'source':0,'target':1},{'source':1,'target':2}]} > x,z > 2",
        "p: &p {x: {}}`q: &q {<<: *p}`r: &r {z: {}}`topology:`  nodes: {<<: [*q, *r], x: {}}`  links: [{endpoints: ['x:1','z:1']}]`--- > x,z > 1"
      })
  void anOrdinaryFileIsReadWithoutComplaint(String text, String members, int cost)
      throws IOException {
    Call call = plan(text, members, "--json");
    assertThat(call.err()).isEmpty();
    assertThat(call.out()).contains("\"cost\":" + cost + ",");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '>',
      quoteCharacter = '~',
      value = {
        "// map`strict graph G {`a -- ;`} > line 3: not valid DOT",
        "flowchart LR`a --- b > this is Mermaid",
        "*Vertices 2`*Edges`1 2 > this is Pajek",
        LAB + "---`name: other > a second YAML document"
      })
  void whatIsNotReadIsNamed(String text, String cause) throws IOException {
    Call call = plan(text, "a,b");
    assertThat(call.exit()).isEqualTo(1);
    assertThat(call.err()).contains(cause);
  }
}
