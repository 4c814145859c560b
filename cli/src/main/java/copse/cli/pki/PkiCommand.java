package copse.cli.pki;

import copse.agent.tls.Authority;
import copse.agent.tls.Certified;
import copse.agent.tls.Grant;
import copse.agent.tls.Identity;
import copse.agent.tls.Issued;
import copse.agent.tls.PemFiles;
import copse.agent.tls.Register;
import copse.agent.tls.Role;
import copse.agent.tls.SigningRequest;
import copse.cli.output.Text;
import copse.core.value.Address;
import copse.core.value.Bandwidth;
import copse.core.value.Priority;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/**
 * {@code copse pki}: a small certificate authority for routers and for clients of the admin API.
 */
@Command(
    name = "pki",
    description = "Make a certificate authority, and sign, list and revoke certificates.",
    subcommands = {
      PkiCommand.Init.class,
      PkiCommand.ForNode.class,
      PkiCommand.ForClient.class,
      RequestCommand.class,
      PkiListCommand.class,
      PkiCommand.Revoke.class
    })
@SuppressWarnings("NullAway.Init") // picocli sets the fields
public final class PkiCommand {
  private static final int MAX_DAYS = 36_500;

  private static Duration lifetime(long days) {
    if (days < 1 || days > MAX_DAYS) {
      throw new IllegalArgumentException("--days must be 1 to " + MAX_DAYS + ", not " + days);
    }
    return Duration.ofDays(days);
  }

  /** Where the authority is. */
  static final class Home {
    @Option(
        names = "--dir",
        paramLabel = "DIR",
        description = "The authority's directory (default: ${DEFAULT-VALUE}).")
    Path directory = Path.of("pki");
  }

  @Command(
      name = "init",
      description = "Make a certificate authority. Keep its ca.key off the routers.")
  static final class Init implements Callable<Integer> {
    @Spec CommandSpec spec;
    @Mixin Home home;

    @Option(
        names = "--days",
        paramLabel = "N",
        description = "How long it lasts (default: ${DEFAULT-VALUE}).")
    long days = Authority.AUTHORITY_LIFETIME.toDays();

    @Override
    public Integer call() throws IOException {
      Authority authority = Authority.create(home.directory, lifetime(days));
      spec.commandLine()
          .getOut()
          .println(
              "Made an authority in "
                  + home.directory
                  + ", valid until "
                  + authority.expiry()
                  + ".");
      return 0;
    }
  }

  /** What the two kinds of certificate have in common. */
  abstract static class Issue implements Callable<Integer> {
    private static final Pattern SAFE_IN_A_PATH =
        Pattern.compile("[\\p{L}\\p{N}][\\p{L}\\p{N}._@ -]*");

    @Spec CommandSpec spec;
    @Mixin Home home;

    @Parameters(paramLabel = "NAME", description = "Whom it is for.")
    String name;

    @Option(
        names = "--out",
        paramLabel = "DIR",
        description = "Where the files go (default: NAME in the authority's directory).")
    @Nullable Path out;

    @Option(
        names = "--days",
        paramLabel = "N",
        description = "How long it lasts (default: ${DEFAULT-VALUE}).")
    long days = Authority.CERTIFICATE_LIFETIME.toDays();

    @Option(names = "--force", description = "Replace the certificate and key that are there.")
    boolean force;

    @Option(
        names = "--request",
        paramLabel = "FILE",
        description =
            "Sign this request (a CSR), and make no key. Only its public key is used, and none of"
                + " the names, addresses, roles or grants that it asks for.")
    @Nullable Path request;

    abstract Identity identity();

    List<String> hosts() {
      return List.of();
    }

    @Override
    public Integer call() throws IOException {
      Identity identity = identity();
      Duration lifetime = lifetime(days);
      if (out == null && !SAFE_IN_A_PATH.matcher(name).matches()) {
        throw new IllegalArgumentException(
            "the name '" + name + "' cannot be a directory's; give --out");
      }
      Path directory = out != null ? out : home.directory.resolve(name);
      Issued issued = issue(identity, lifetime);
      PemFiles files = force ? issued.replaceIn(directory) : issued.writeTo(directory);
      try {
        new Register(home.directory).enter(files);
      } catch (IOException unrecorded) {
        note(unrecorded.getMessage() + "; keep the certificate, to revoke it by its file");
      }
      PrintWriter out = spec.commandLine().getOut();
      Certified made = Certified.read(files.certificate());
      out.printf("Made a certificate for %s, valid until %s:%n", made.holder(), made.expiry());
      out.printf("  %s%n  %s%n", files.ca(), files.certificate());
      if (request == null) {
        out.printf("  %s%n", files.key());
      }
      return 0;
    }

    private Issued issue(Identity identity, Duration lifetime) throws IOException {
      Authority authority = Authority.open(home.directory);
      if (request == null) {
        return authority.issue(identity, hosts(), lifetime);
      }
      SigningRequest asked = SigningRequest.read(request);
      new Register(home.directory).requireNeverRevoked(asked);
      Issued issued = authority.sign(asked, identity, hosts(), lifetime);
      if (!asked.subject().equals("CN=" + name)) {
        note("the request calls itself '" + asked.subject() + "', which is ignored");
      }
      return issued;
    }

    private void note(String text) {
      spec.commandLine().getErr().println("copse: " + Text.printable(text));
    }
  }

  @Command(name = "node", description = "Make a router's certificate and key, or sign its request.")
  static final class ForNode extends Issue {
    @Option(
        names = "--address",
        required = true,
        paramLabel = "ADDRESS",
        description = "The router's loopback address, as in its config.")
    String address;

    @Option(
        names = "--host",
        split = ",",
        paramLabel = "HOST",
        description = "Other names or addresses of its own at which clients reach its admin API.")
    List<String> hosts = new ArrayList<>();

    @Override
    Identity identity() {
      return new Identity.Node(name, Set.of(Address.parse(address)));
    }

    @Override
    List<String> hosts() {
      return hosts;
    }
  }

  @Command(
      name = "client",
      description =
          "Make a certificate and key for the admin API over TCP, or sign a client's request.")
  static final class ForClient extends Issue {
    @Option(
        names = "--role",
        paramLabel = "ROLE",
        description = "read-only, operator or admin (default: ${DEFAULT-VALUE}).")
    String role = Role.READ_ONLY.label();

    @Option(
        names = "--groups",
        split = ",",
        paramLabel = "PATTERN",
        description =
            "The groups that an operator may create, change and delete, such as 'sports-*'.")
    List<String> groups = new ArrayList<>();

    @Option(
        names = "--max-rate",
        paramLabel = "RATE",
        description = "The most that each of an operator's groups may have (default: no limit).")
    @Nullable Bandwidth maxRate;

    @Option(
        names = "--max-priority",
        paramLabel = "N",
        description =
            "The highest priority that an operator may give, from 0, the highest, to 7 (default: 4).")
    @Nullable Integer maxPriority;

    @Override
    Identity identity() {
      if (Role.parse(role) != Role.OPERATOR) {
        if (!groups.isEmpty() || maxRate != null || maxPriority != null) {
          throw new IllegalArgumentException(
              "--groups, --max-rate and --max-priority need --role operator");
        }
        return new Identity.Client(name, Role.parse(role));
      }
      if (groups.isEmpty()) {
        throw new IllegalArgumentException(
            "an operator needs --groups, such as --groups 'sports-*'");
      }
      Priority highest = maxPriority == null ? Priority.DEFAULT : new Priority(maxPriority);
      Grant grant = new Grant(groups, Optional.ofNullable(maxRate), highest);
      return new Identity.Client(name, Role.OPERATOR, Optional.of(grant));
    }
  }

  @Command(
      name = "revoke",
      description =
          "Add certificates to crl.pem. Put that file beside one router's ca.pem, and all routers end their sessions and refuse them.")
  static final class Revoke implements Callable<Integer> {
    @Spec CommandSpec spec;
    @Mixin Home home;

    @Parameters(
        paramLabel = "NAME|FILE",
        description = "A name, for all its certificates so far, or one certificate's file.")
    String whom;

    @Override
    public Integer call() throws IOException {
      Register register = new Register(home.directory);
      PrintWriter out = spec.commandLine().getOut();
      for (X509Certificate revoked : register.revoke(whom)) {
        out.println(
            Text.printable(
                "Revoked "
                    + revoked.getSubjectX500Principal()
                    + ", serial "
                    + revoked.getSerialNumber().toString(16)
                    + "."));
      }
      out.println(
          "Copy "
              + register.revocationList()
              + " beside ca.pem on one router. The agents pass it on within 10 seconds.");
      return 0;
    }
  }
}
