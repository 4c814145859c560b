package copse.it.fuzz;

import com.code_intelligence.jazzer.api.FuzzedDataProvider;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** All targets as one, since starting Jazzer costs more than a short run. */
public final class Parsers {
  private interface Target {
    void read(FuzzedDataProvider data) throws IOException;
  }

  private interface Seeds {
    List<byte[]> get() throws IOException;
  }

  private enum Parser {
    STREAM(PeerStream::seeds, data -> PeerStream.read(data.consumeRemainingAsBytes())),
    MESSAGES(PeerMessages::seeds, PeerMessages::read),
    REVOCATIONS(
        RevocationFrames::seeds, data -> RevocationFrames.read(data.consumeRemainingAsBytes())),
    SETTINGS(Settings::seeds, data -> Settings.read(data.consumeRemainingAsBytes())),
    STATE(StateFiles::seeds, data -> StateFiles.read(data.consumeRemainingAsBytes())),
    ROUTING(RoutingReplies::seeds, data -> RoutingReplies.read(data.consumeRemainingAsBytes())),
    NETWORKS(NetworkFiles::seeds, data -> NetworkFiles.read(data.consumeRemainingAsBytes()));

    private final Seeds seeds;
    private final Target target;

    Parser(Seeds seeds, Target target) {
      this.seeds = seeds;
      this.target = target;
    }
  }

  private Parsers() {}

  /** Jazzer takes choices from the end of an input, so the last byte picks the parser. */
  static List<byte[]> seeds() throws IOException {
    List<byte[]> all = new ArrayList<>();
    for (Parser parser : Parser.values()) {
      for (byte[] seed : parser.seeds.get()) {
        byte[] input = Arrays.copyOf(seed, seed.length + 1);
        input[seed.length] = (byte) parser.ordinal();
        all.add(input);
      }
    }
    return all;
  }

  public static void fuzzerInitialize() throws IOException {
    RoutingReplies.start();
  }

  public static void fuzzerTestOneInput(FuzzedDataProvider data) throws IOException {
    data.pickValue(Parser.values()).target.read(data);
  }
}
