package copse.topology.format;

import static copse.topology.format.Samples.fixture;
import static copse.topology.format.Samples.links;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import copse.core.value.Bandwidth;
import copse.topology.Topology;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class LinkListCsvTest {
  private Samples samples;

  @BeforeEach
  void useFolder(@TempDir Path folder) {
    samples = new Samples(folder);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "from;to;cost\na;b;2,5\nb;c;1.200\n",
        "from\tto\tcost\na\tb\t2.5\nb\tc\t1,200\n",
        "from|to|cost\na|b|2.5\nb|c|1 200\n",
        "from  to cost\na  b 2.5\nb c   1200\n",
        "from,to,cost\na,b,\"2,5\"\nb,c,\"1.200,00\"\n",
        "sep=;\nLinks from A to B, 2030\n\n;;\nFROM;TO;COST\n\na;b;2.5\n;;\nb;c;1.2E+03\n;;\n",
        "Backbone,links,2030\nfrom,to,cost\na,b,2.5\nb,c,1200",
        ",Note,IGP metric,Z-End,A-End,\n,\"two\nlines\",2.5,b,a,\n,,1200,c,b,\n",
        "\"Source\" , \"Target\" , \"Weight\"\n a , b\u00a0, 2.5\n B , c , 1200\n",
        "from,to,cost\na,b,2.5\n# the second export\nFrom,To,Cost\nb,c,1200\n",
        "a,b,2.5\nb,c,1200\n"
      })
  void spreadsheetsGiveTheSameLinks(String text) throws IOException {
    assertThat(links(samples.read("links.csv", text))).isEqualTo("a-b 25, b-c 12000");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '>',
      quoteCharacter = '`',
      textBlock =
          """
          from;to;cost/a;b;1.200           > line 2: '1.200' is ambiguous
          from,to,cost/a,b,"1,200"         > line 2: '1,200' is ambiguous
          from,to,cost/a,b,2,5             > line 2: the row has more cells
          from,to,cost/a,b,high            > line 2: the cost 'high'
          from,to,cost//a,b,-1             > line 3: the cost '-1'
          from,to,cost/a,b,1/Total,,1      > line 3: 'Total 1' is no link
          from,to,cost/a,b,1/b,c           > truncated
          from,to/a,"b                     > line 2: a quoted cell is not closed
          from,to,metric,weight/a,b,1,2    > could both be 'cost'
          von,nach/a,b/b,c                 > no header row
          from,to                          > no nodes
          """)
  void whatIsUnclearIsRefused(String lines, String cause) {
    samples.assertRefused("links.csv", lines.replace('/', '\n'), cause);
  }

  @Test
  void aCapacityTakesItsUnitFromTheCellOrTheHeading() throws IOException {
    assertThat(capacities(fixture("ring.csv")))
        .containsExactly("40 Gbit/s", "2.5 Gbit/s", "100 Mbit/s", "10 Gbit/s");
    assertThat(capacities("from;to;Capacity (Gbit/s)\na;b;2,5\nb;c;100 M\nc;d;\n"))
        .containsExactly("2.5 Gbit/s", "100 Mbit/s", "none");
    assertThatThrownBy(() -> capacities("from,to,capacity\na,b,100\n"))
        .hasMessageContaining("line 2")
        .hasMessageContaining("no unit");
  }

  @Test
  void namesThatMayBeMistypedDrawAWarning() throws IOException {
    Topology topology = samples.read("links.csv", "from,to\nr1.1,New York\nr11,new-york\nR11,x\n");
    assertThat(topology.routers()).hasSize(5);
    assertThat(topology.warnings())
        .containsExactly(
            "line 3: 'New York' and 'new-york' look alike, but are two nodes",
            "line 4: 'r11' and 'R11' differ in letter case, and are one node");
  }

  private List<String> capacities(String text) throws IOException {
    Topology topology = samples.read("links.csv", text);
    return topology.edges(topology.defaultWeight()).stream()
        .map(edge -> edge.listed().capacity().map(Bandwidth::toString).orElse("none"))
        .toList();
  }
}
