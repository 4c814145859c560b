package copse.bench.lab;

import picocli.CommandLine.Option;

/** The options of benchmarks that put many groups through the same row of routers. */
final class Crowd {
  @Option(names = "--groups", description = "Default: ${DEFAULT-VALUE}.")
  int groups = 1000;

  @Option(
      names = "--members",
      description = "Routers in the row, all members of every group. Default: ${DEFAULT-VALUE}.")
  int members = 3;
}
