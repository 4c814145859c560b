package copse.topology.format;

import java.util.List;

/** A kind of network file. Implementations keep no state, and never open anything. */
interface Format {
  /** In lower case, with the dot. */
  List<String> extensions();

  /** Whether the text looks like this format. Its lines end in LF. */
  boolean recognises(String text);

  /** Adds the text's nodes and links to the draft. */
  void read(String text, TopologyBuilder draft) throws BadFileException;
}
