package copse.cli.host;

import copse.agent.config.Config;
import copse.agent.config.ConfigException;
import copse.agent.config.ConfigReader;
import copse.agent.doctor.Diagnosis;
import copse.agent.doctor.Doctor;
import copse.agent.doctor.HostFiles;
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
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code copse doctor}. */
@Command(
    name = "doctor",
    description = {
      "Check that this router is fit for Copse, and print the fix for each finding.",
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

  @Override
  public Integer call() throws IOException {
    List<Diagnosis> findings =
        examine(file != null ? file : inherited("COPSE_CONFIG", Config.DEFAULT_FILE));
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

  private static List<Diagnosis> examine(Path file) throws IOException {
    List<Diagnosis> findings = new ArrayList<>();
    AgentReport agent;
    try {
      Config config = ConfigReader.read(file);
      findings.add(Diagnosis.ok("config", file + " is valid"));
      agent = AgentReport.ask(config.admin().socket());
      findings.addAll(Doctor.examine(HostFiles.THIS, agent.answers(), file, config));
    } catch (ConfigException mistake) {
      findings.add(
          Diagnosis.failure(
              "config",
              String.valueOf(mistake.getMessage()),
              "correct it, or name another with --config; interfaces, routing and certificates"
                  + " are checked once it is valid"));
      agent = AgentReport.ask(inherited("COPSE_SOCKET", Config.DEFAULT_ADMIN_SOCKET));
      findings.addAll(Doctor.examine(HostFiles.THIS, agent.answers()));
    }
    findings.addAll(agent.findings());
    return findings;
  }

  private static void print(List<Diagnosis> findings, PrintWriter out) {
    for (Diagnosis finding : findings) {
      String label =
          switch (finding.status()) {
            case OK -> "ok";
            case WARNING -> "WARN";
            case FAILURE -> "FAIL";
          };
      out.printf("%-5s %-12s %s%n", label, finding.check(), Text.printable(finding.message()));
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
