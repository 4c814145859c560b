package copse.cli.host;

import copse.agent.config.Config;
import copse.agent.config.ConfigException;
import copse.agent.config.ConfigReader;
import copse.agent.doctor.Diagnosis;
import copse.agent.doctor.Doctor;
import copse.agent.doctor.HostFiles;
import copse.cli.client.AgentClient;
import copse.cli.client.AgentOptions;
import copse.cli.output.Exit;
import copse.cli.output.Json;
import copse.cli.output.Text;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code copse doctor}. */
@Command(
    name = "doctor",
    description = {
      "Check that this router is fit for Copse, and print the fix for each finding.",
      "With --agent or --socket, that agent checks its own router.",
      "It changes nothing, and exits with 1 if a check fails."
    })
@SuppressWarnings("NullAway.Init")
public final class DoctorCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "The agent's config. Default: COPSE_CONFIG, else /etc/copse/copsed.yaml.")
  @Nullable Path file;

  @Option(names = "--json", description = "Print JSON.")
  boolean json;

  @Mixin AgentOptions agent;

  @Override
  public Integer call() throws IOException {
    List<Diagnosis> findings = agent.given() ? throughAgent() : here();
    boolean healthy = count(findings, Diagnosis.Status.FAILURE) == 0;
    PrintWriter out = spec.commandLine().getOut();
    if (json) {
      out.println(
          new Json()
              .put("healthy", healthy)
              .put("findings", findings.stream().map(DoctorCommand::json).toList()));
    } else {
      print(findings, out);
    }
    return healthy ? Exit.SUCCESS : Exit.FAILURE;
  }

  static Path inherited(String variable, Path otherwise) {
    String value = System.getenv().getOrDefault(variable, "");
    return value.isEmpty() ? otherwise : Path.of(value);
  }

  private List<Diagnosis> here() throws IOException {
    Path config = file != null ? file : inherited("COPSE_CONFIG", Config.DEFAULT_FILE);
    AgentReport report = AgentReport.ask(socketIn(config));
    List<Diagnosis> findings =
        new ArrayList<>(Doctor.examine(HostFiles.THIS, report.answers(), config));
    findings.addAll(report.findings());
    return findings;
  }

  private static Path socketIn(Path config) {
    try {
      return ConfigReader.read(config).admin().socket();
    } catch (ConfigException reportedByTheDoctor) {
      return inherited("COPSE_SOCKET", Config.DEFAULT_ADMIN_SOCKET);
    }
  }

  private List<Diagnosis> throughAgent() throws IOException {
    if (file != null) {
      throw new IllegalArgumentException(
          "--config does not go with --agent or --socket, since that agent checks its own config");
    }
    try (AgentClient client = agent.connect()) {
      return AgentReport.withHost(client);
    }
  }

  private static void print(List<Diagnosis> findings, PrintWriter out) {
    for (Diagnosis finding : findings) {
      String label =
          switch (finding.status()) {
            case OK -> "ok";
            case WARNING -> "WARN";
            case FAILURE -> "FAIL";
          };
      out.printf(
          "%-5s %-12s %s%n",
          label, Text.printable(finding.check()), Text.printable(finding.message()));
      finding.fix().ifPresent(fix -> out.printf("%18s fix: %s%n", "", Text.printable(fix)));
    }
    out.printf(
        "%n%s, %s%n",
        Text.count(count(findings, Diagnosis.Status.FAILURE), "failure"),
        Text.count(count(findings, Diagnosis.Status.WARNING), "warning"));
  }

  private static long count(List<Diagnosis> findings, Diagnosis.Status status) {
    return findings.stream().filter(finding -> finding.status() == status).count();
  }

  private static Json json(Diagnosis finding) {
    return new Json()
        .put("check", finding.check())
        .put("status", finding.status().name().toLowerCase(Locale.ROOT))
        .put("message", finding.message())
        .put("fix", finding.fix());
  }
}
