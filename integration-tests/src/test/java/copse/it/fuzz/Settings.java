package copse.it.fuzz;

import copse.agent.config.ConfigException;
import copse.agent.config.ConfigReader;
import copse.core.value.Bandwidth;
import copse.core.value.Prefix;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;

/** What an operator writes: the configuration file, a bandwidth or a prefix. */
final class Settings {
  private static final List<String> SAMPLES =
      List.of(
          """
          name: paris
          address: [10.0.0.1, "2001:db8::1"]
          interfaces:
            - eth1
            - &slow {name: eth2, capacity: 2.5G, replace-qdisc: yes}
          routing: {source: bird, socket: "/run/\\x62ird.ctl"}
          tls: {ca: ca.pem, certificate: node.pem, key: node.key}
          admin: {listen: "[::1]:7461"}
          log-level: !!str debug
          """,
          "47.5 Mbit/s",
          "2001:db8::/32");

  private Settings() {}

  static List<byte[]> seeds() {
    return IntStream.range(0, SAMPLES.size())
        .mapToObj(i -> Scratch.tagged(i, SAMPLES.get(i).getBytes(StandardCharsets.UTF_8)))
        .toList();
  }

  static void read(byte[] input) {
    byte[] text = Scratch.rest(input);
    switch (Scratch.tag(input, SAMPLES.size())) {
      case 0 -> readConfig(text);
      case 1 -> readsItsOwnOutput(Bandwidth::parse, text);
      default -> readsItsOwnOutput(Prefix::parse, text);
    }
  }

  private static void readConfig(byte[] text) {
    try {
      ConfigReader.parse(Path.of("copsed.yaml"), text);
    } catch (ConfigException refused) {
      if (!refused.getMessage().matches("copsed\\.yaml:.+")) {
        throw refused;
      }
    }
  }

  private static void readsItsOwnOutput(Function<String, Object> parser, byte[] text) {
    Object value;
    try {
      value = parser.apply(new String(text, StandardCharsets.UTF_8));
    } catch (IllegalArgumentException refused) {
      return;
    }
    if (!parser.apply(value.toString()).equals(value)) {
      throw new AssertionError(value + " reads back as something else");
    }
  }
}
