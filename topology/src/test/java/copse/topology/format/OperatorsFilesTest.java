package copse.topology.format;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import copse.topology.Position;
import copse.topology.Topology;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Graphviz's DOT, and NetBox's cables. */
class OperatorsFilesTest {
  @TempDir Path directory;

  private Topology read(String name, String text) throws IOException {
    return TopologyFile.read(Files.writeString(directory.resolve(name), text));
  }

  private static List<String> links(Topology topology) {
    return topology.edges(topology.defaultWeight()).stream()
        .map(edge -> edge.listed().a().id() + " " + edge.listed().b().id() + " " + edge.cost())
        .toList();
  }

  @Test
  void dotHasChainsDefaultsSubgraphsLabelsAndPositions() throws IOException {
    Topology core =
        read(
            "core.txt",
            """
    /* The core. */ graph core {
      node [shape=box]; edge [cost=7]
      a [label="Oslo", pos="1,2!"]
      a -- b -- "c 1" [cost=3]
      subgraph cluster_east { "c 1" -- { d e } }
    }
    """);
    assertThat(links(core)).containsExactlyInAnyOrder("a b 3", "b c 1 3", "c 1 d 7", "c 1 e 7");
    assertThat(core.routers().get(0).label()).isEqualTo("Oslo");
    assertThat(core.routers().get(0).position()).contains(new Position(1, 2));
  }

  @Test
  void aDigraphHasACostForEachDirection() throws IOException {
    assertThat(links(read("g.dot", "digraph { a -> b [weight=2]; b -> a [weight=9] }")))
        .containsExactly("a b 9");
  }

  @Test
  void numbersThatMayBeCostsAreNotIgnoredInSilence() throws IOException {
    assertThat(read("g.dot", "graph { a -- b [label=10] }").warnings())
        .singleElement()
        .asString()
        .contains("--weight label");
  }

  @Test
  void dotThatIsCutOffOrTooDeepIsRefused() {
    assertThatThrownBy(() -> read("g.dot", "graph {\n a -- b\n b --"))
        .hasMessageContaining("line 3");
    assertThatThrownBy(() -> read("g.dot", "graph " + "{".repeat(100_000)))
        .hasMessageContaining("limit of 10");
  }

  @Test
  void netBoxCablesJoinDevicesAlsoThroughACircuit() throws IOException {
    Topology cables =
        read(
            "netbox_cables.csv",
            """
    ID,Label,Termination A,Termination B,Device A,Device B,Site A,Site B,Status,Length
    1,,eth0,eth0,oslo-1,oslo-2,Oslo,Oslo,Connected,3 Meters
    2,,eth1,NO-17: Termination A,oslo-2,,Oslo,Oslo,Connected,
    3,,NO-17: Termination Z,eth1,,rome-1,Rome,Rome,Connected,
    4,,eth2,eth2,oslo-1,rome-1,Oslo,Rome,Planned,
    5,,PSU1,Feed 1,rome-1,,Rome,Rome,Connected,
    """);
    assertThat(links(cables)).containsExactly("oslo-1 oslo-2 1", "oslo-2 rome-1 1");
    assertThat(cables.warnings()).hasSize(2).allMatch(warning -> warning.endsWith("left out: 1"));
  }

  @Test
  void netBoxsImportFormIsRead() throws IOException {
    assertThat(
            links(
                read(
                    "cables.csv",
                    "side_a_device,side_a_name,side_b_device,side_b_name,cf_cost\na,e0,b,e0,4\n")))
        .containsExactly("a b 4");
  }

  @Test
  void aNetBoxViewWithoutDevicesIsRefusedWithTheFix() {
    assertThatThrownBy(() -> read("c.csv", "ID,Termination A,Termination B\n1,eth0,eth1\n"))
        .hasMessageContaining("export All Data");
  }
}
