package copse.topology.format;

import static copse.topology.format.Samples.RING;
import static copse.topology.format.Samples.fixture;
import static copse.topology.format.Samples.links;
import static org.assertj.core.api.Assertions.assertThat;

import copse.topology.Position;
import copse.topology.Router;
import copse.topology.Topology;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

class DialectsTest {
  private Samples samples;

  @BeforeEach
  void useFolder(@TempDir Path folder) {
    samples = new Samples(folder);
  }

  @Test
  void gmlStringsMayHoldBracketsAndEntities() throws IOException {
    Topology topology =
        samples.read(
            "a.gml",
            """
            GRAPH [ Node [ ID "x" Label "a ] &quot;b&quot; &#233; # $1" graphics [ x 1 y 2 ] ]
              edge [ source "x" target "x" ] ]""");
    assertThat(topology.routers())
        .containsExactly(new Router(0, "x", "a ] \"b\" é # $1", Optional.of(new Position(1, -2))));
    assertThat(topology.warnings()).anyMatch(warning -> warning.contains("to itself"));
  }

  @Test
  void inconsistentNodesAndLinksNameTheirLine() {
    String node = "graph [\nnode [ id 1 ]\n";
    samples.assertRefused(
        "a.gml", node + "node [ id 1 ] ]", "line 3: a second node has the id '1'");
    samples.assertRefused("a.gml", node + "edge [ source 1 target 2 ] ]", "line 3: '2' is not one");
    samples.assertRefused("a.gml", node + "edge [ source 1 ] ]", "line 3: a link lacks its target");
  }

  @Test
  void xmlEntitiesAreRefusedAndADtdIsNotLoaded() throws IOException {
    Path dtd = Files.writeString(samples.folder().resolve("x.dtd"), "<!ENTITY e 'loaded'>");
    String body =
        "<graphml><graph><node id='a'><data key='label'>&e;</data></node></graph></graphml>";
    for (String doctype :
        List.of(
            "[<!ENTITY e SYSTEM '" + dtd.toUri() + "'>]",
            "[<!ENTITY e 'x'>]",
            "SYSTEM '" + dtd.toUri() + "'")) {
      samples.assertRefused(
          "a.graphml", "<!DOCTYPE graphml " + doctype + ">" + body, "entities are not allowed");
    }
  }

  @Test
  void xmlMayDeclareItsEncoding() throws IOException {
    String text = fixture("ring.graphml").replace("UTF-8", "ISO-8859-2").replace("Lyon", "Łódź");
    assertThat(samples.read("a.graphml", text.getBytes("ISO-8859-2")).find("ŁÓDŹ").id())
        .isEqualTo("n3");
  }

  @Test
  void yEdLabelsAndPositionsAreRead() throws IOException {
    String text =
        """
        <graphml xmlns:y="y"><graph><node id="a"><data key="d"><y:ShapeNode>
          <y:Geometry x="3" y="4"/><y:NodeLabel>Oslo<y:LabelModel/></y:NodeLabel>
        </y:ShapeNode></data></node></graph></graphml>""";
    assertThat(samples.read("a.graphml", text).routers())
        .containsExactly(new Router(0, "a", "Oslo", Optional.of(new Position(3, -4))));
  }

  @Test
  void jsonLinksMayBeEdgesOrCountPlaces() throws IOException {
    assertThat(links(samples.read("a.json", fixture("ring.json").replace("links", "Edges"))))
        .isEqualTo(RING);
    String d3 = "{'nodes':[{'name':'p'},{'name':'q'}],'links':[{'source':1,'target':0}]}";
    assertThat(links(samples.read("a.json", d3.replace('\'', '"')))).isEqualTo("p-q 1");
  }

  @Test
  void steinerFilesGiveTerminalsAndLongCosts() throws IOException {
    Topology star = samples.read("star.stp", fixture("star.stp"));
    assertThat(links(star)).isEqualTo("1-2 2000000000, 1-3 2000000000, 1-4 7");
    assertThat(star.defaultMembers()).map(Router::id).containsExactly("3", "2");
    assertThat(star.parts()).map(List::size).containsExactly(4, 1);
    assertThat(star.find("1").position()).contains(new Position(10, 20));
  }

  @Test
  void steinerCountsMustHold() throws IOException {
    String star = fixture("star.stp");
    samples.assertRefused("a.stp", star.replace("e 4 1 7\n", ""), "'Edges 3' is announced");
    samples.assertRefused("a.stp", star.substring(0, star.indexOf("T 2")), "truncated");
    samples.assertRefused("a.stp", star.substring(0, star.indexOf("SECTION Term")), "truncated");
    samples.assertRefused("a.stp", star.replace("T 2", "T 6"), "line 18: '6' is not one");
  }

  @Test
  void containerlabLinksOutOfTheLabAreLeftOut() throws IOException {
    String more =
        """
            - endpoints: ["Lyon:e8", "mgmt-net:x"]
            - endpoints: ["host:x", "Lyon:e9"]
            - {type: dummy, endpoint: {node: Lyon, interface: e7}}
        """;
    Topology lab = samples.read("a.yml", fixture("ring.clab.yml") + more);
    assertThat(links(lab)).isEqualTo(RING);
    assertThat(lab.warnings()).singleElement().asString().endsWith("left out: 3");
    samples.assertRefused(
        "a.yml", fixture("ring.clab.yml") + more.replace("host", "Lion"), "'Lion'");
  }

  @Test
  void yamlMergesAreFollowedHoweverLongTheirChain() throws IOException {
    StringBuilder text = new StringBuilder("x-0: &m0 {vars: {cost: 7}}\n");
    for (int i = 1; i <= 600; i++) {
      text.append("x-" + i + ": &m" + i + " {<<: *m" + (i - 1) + "}\n");
    }
    text.append(
        """
        topology:
          nodes: {a: , b: }
          links: [{<<: *m600, endpoints: ["a:1", "b:1"]}]
        ---
        """);
    assertThat(links(samples.read("a.yml", text.toString()))).isEqualTo("a-b 7");
  }

  @Test
  @Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void yamlThatHoldsItselfOrMultipliesIsRefused() {
    samples.assertRefused(
        "a.yml",
        "topology:\n  nodes: {a: &self {<<: *self}}",
        "line 2: this anchor is used inside");
    samples.assertRefused(
        "a.yml",
        "x-a: &a " + "a".repeat(20_000) + "\ntopology:\n  links: [" + "*a, ".repeat(1000) + "]",
        "line 3: with its aliases written out, this is larger than the limit of 16 MiB");
  }

  @Test
  void mergedNodesKeepTheirPlaceInTheFile() throws IOException {
    String text = "x-core: &core {a: , b: }\ntopology:\n  nodes: {<<: *core, c: }";
    assertThat(samples.read("a.yml", text).routers())
        .map(Router::id)
        .containsExactly("a", "b", "c");
  }

  @Test
  void yamlPastedFromAWebPageIsRead() throws IOException {
    String pasted = fixture("ring.clab.yml").replace(' ', (char) 0xa0);
    assertThat(links(samples.read("a.yml", pasted))).isEqualTo(RING);
  }

  @Test
  void containerlabFaultsAreNamed() throws IOException {
    String ring = fixture("ring.clab.yml");
    samples.assertRefused("a.yml", ring.substring(0, ring.indexOf("e3")), "truncated");
    samples.assertRefused("a.yml", ring + "  links: []\n", "a second 'links'");
    samples.assertRefused(
        "a.yml", "topology:\n  nodes:\n{{- range $i := seq 1 3 }}\n a:\n", "template");
  }
}
