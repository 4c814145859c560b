package copse.topology.format;

import copse.topology.NameMatching;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** What a column of a link list holds, known by the words that people head it with. */
enum Column {
  FROM(
      "(from|source|src|origin|start)(node|router|site|device|host|name|id)?"
          + "|(node|router|site|device|host|side|end|endpoint)?a|(node|router|site|device|end|endpoint)1"
          + "|a(end|side|node|router|site|device)"),
  TO(
      "(to|target|dst|dest|destination|end)(node|router|site|device|host|name|id)?"
          + "|(node|router|site|device|host|side|end|endpoint)?[bz]|(node|router|site|device|end|endpoint)2"
          + "|[bz](end|side|node|router|site|device)"),
  COST("(link|igp|ospf|isis)?(cost|metric|weight)s?"),
  CAPACITY("(link)?(capacity|bandwidth|bw|speed)(in)?([kmgt]?(bits?|bps|bs)|[kmgt])?");

  private static final Pattern NOISE =
      Pattern.compile("\\([^()]*+\\)|\\[[^\\[\\]]*+]|[^\\p{L}\\d]");

  private final Pattern headings;

  Column(String headings) {
    this.headings = Pattern.compile(headings);
  }

  /** The places of the columns that a heading, less its unit and punctuation, puts in this role. */
  List<Integer> in(List<String> header) {
    return IntStream.range(0, header.size())
        .filter(
            i ->
                headings
                    .matcher(NOISE.matcher(NameMatching.key(header.get(i))).replaceAll(""))
                    .matches())
        .boxed()
        .toList();
  }

  String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
