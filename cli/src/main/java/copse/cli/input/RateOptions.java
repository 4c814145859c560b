package copse.cli.input;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import picocli.CommandLine.Option;

/** {@code --send} and {@code --receive}. Either may be repeated. */
public final class RateOptions {
  @Option(
      names = "--send",
      paramLabel = RateList.LABEL,
      order = 2,
      description =
          "The rate that each member is guaranteed in all, such as 4mbit or 2mbit,studio=50mbit,viewer=0. More goes as best effort, unless the group has --police.")
  private List<String> send = new ArrayList<>();

  @Option(
      names = "--receive",
      paramLabel = RateList.LABEL,
      order = 2,
      description =
          "The most that is guaranteed toward each member, which lets links reserve less. Default: unlimited.")
  private List<String> receive = new ArrayList<>();

  /** For picocli. */
  public RateOptions() {}

  public RateOptions(List<String> send, List<String> receive) {
    this.send = send;
    this.receive = receive;
  }

  public Optional<RateList> send() {
    return read("--send", send, RateList::send);
  }

  public Optional<RateList> receive() {
    return read("--receive", receive, RateList::receive);
  }

  public boolean given() {
    return !send.isEmpty() || !receive.isEmpty();
  }

  private static Optional<RateList> read(
      String option, List<String> values, Function<String, RateList> reader) {
    try {
      return values.isEmpty()
          ? Optional.empty()
          : Optional.of(reader.apply(String.join(", ", values)));
    } catch (IllegalArgumentException wrong) {
      throw new IllegalArgumentException(option + ": " + wrong.getMessage(), wrong);
    }
  }
}
