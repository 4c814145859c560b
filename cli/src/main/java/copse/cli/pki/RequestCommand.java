package copse.cli.pki;

import copse.agent.tls.SigningRequest;
import copse.cli.output.Exit;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code copse pki request}. */
@Command(
    name = "request",
    description = {
      "Make a key that stays on this machine, and a request (a CSR) for the authority to sign.",
      "'copse pki node' and 'copse pki client' sign it when given --request."
    })
@SuppressWarnings("NullAway.Init") // picocli sets the fields
final class RequestCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Parameters(paramLabel = "NAME", description = "Whom it is for.")
  String name;

  @Option(
      names = "--out",
      paramLabel = "DIR",
      description = "Where node.key and node.csr go (default: the current directory).")
  Path directory = Path.of("");

  @Option(names = "--client", description = "Name the files client.key and client.csr.")
  boolean client;

  @Override
  public Integer call() throws IOException {
    String kind = client ? "client" : "node";
    Path key = directory.resolve(kind + ".key");
    Path request = directory.resolve(kind + ".csr");
    SigningRequest.create(name, key, request);
    spec.commandLine()
        .getOut()
        .printf(
            "Made the key %s, which stays here. Take %s to the authority, and run there:%n"
                + "  copse pki %s %s %s --request %s.csr%n",
            key,
            request,
            kind,
            name.contains(" ") ? "'" + name + "'" : name,
            client ? "--role ROLE" : "--address ADDRESS",
            kind);
    return Exit.SUCCESS;
  }
}
