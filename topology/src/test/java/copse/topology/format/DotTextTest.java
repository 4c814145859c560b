package copse.topology.format;

import static copse.topology.format.Samples.links;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** DOT's strings, words and comments. In the cases, a backtick ends a line. */
class DotTextTest {
  private Samples samples;

  @BeforeEach
  void useFolder(@TempDir Path folder) {
    samples = new Samples(folder);
  }

  private String read(String text) throws IOException {
    return links(samples.read("net", text.replace('`', '\n')));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          "x"+"y" -- b; xy -- b                          | xy-b 1
          a [label="x" /* and */ +` "y" + ""]; a -- b    | xy-b 1
          a -- b ["co"+"st"="1"+"2"]                     | a-b 12
          "x\\`y" -- b                                   | xy-b 1
          "x\\"y" -- "C:\\users\\\\"                     | x"y-C:\\users\\\\ 1
          "1+1 %2" -- "{//#}"                            | 1+1 %2-{//#} 1
          a [label="\\N\\lR&amp;D\\\\n"]; a -- b         | a R&D\\n-b 1
          a [label=<<b>"x</b><br/>y&#233;>]; <a> -- b    | "x yé-b 1
          Zürich -- 東京 [weight=1e+2]                   | Zürich-東京 100
          core-1--core-2 -- 10.0.0.1                     | core-1-core-2 1, core-2-10.0.0.1 1
          1st:e0:n -- -1.5:"e 1" [label=""]              | 1st--1.5 1
          "node" -- b # c -- d` // e -- f`# 7 "x.dot"    | node-b 1
          a [label=edge-1]; a -- b                       | edge-1-b 1
          a -- b; b -- c [style=invis]                   | a-b 1
          """)
  void aNameIsWhatItsAuthorSees(String body, String links) throws IOException {
    assertThat(read("graph {`" + body + "`}")).isEqualTo(links);
  }

  @Test
  void aGraphsNameMayBeAnyString() throws IOException {
    assertThat(read("DiGraph`\"core [new]\" + \"{\"`{ a -> b [cost=2]; b -> a [cost=9] };"))
        .isEqualTo("a-b 9");
  }

  @Test
  void inAStrictGraphAnEdgeThatComesAgainAmendsTheFirst() throws IOException {
    assertThat(read("strict graph { a -- b [cost=2]; b -- a [cost=9] }")).isEqualTo("a-b 9");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          a + "b" -- c }              | line 2: not valid DOT: '+' must be inside double quotes
          "a" + b -- c }              | line 2: not valid DOT: '+' must be inside double quotes
          "a`b" +`"c" -- ] }          | line 4: not valid DOT
          a -- b [color=#ff0000] }    | line 2: not valid DOT: '#' must be inside double quotes
          a -- b [cost=] }            | line 2: not valid DOT: a value is missing
          role=edge; a -- b }         | line 2: not valid DOT: a value is missing
          a -- b; rankdir=            | line 2: not valid DOT: a value is missing
          a [bold]; a -- b }          | line 2: not valid DOT: mismatched input ']' expecting '='
          a, b -- c }                 | line 2: a list of nodes with commas
          a -- "b }                   | line 2: a string or comment is not closed
          a [label=<<b>x] }           | line 2: a string or comment is not closed
          a -- b /* }                 | line 2: a string or comment is not closed
          a -- b }`graph { c -- d }   | line 3: more follows the graph's end
          """)
  void aMistakeNamesItsLine(String rest, String message) {
    samples.assertRefused("net.dot", "graph {\n" + rest.replace('`', '\n'), message);
  }
}
