package copse.cli.pki;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import copse.agent.tls.Authority;
import copse.agent.tls.Credentials;
import copse.agent.tls.Grant;
import copse.agent.tls.Identity;
import copse.agent.tls.PemFiles;
import copse.agent.tls.Role;
import copse.cli.Call;
import copse.cli.Copse;
import copse.core.value.Address;
import copse.core.value.Bandwidth;
import copse.core.value.Priority;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PkiCommandTest {
  @TempDir Path directory;

  /** The exit code, then what was said on standard error. */
  private String pki(String words) {
    StringWriter err = new StringWriter();
    String[] args =
        Stream.concat(
                Stream.of(("pki " + words).split(" ")), Stream.of("--dir", directory.toString()))
            .toArray(String[]::new);
    return Copse.run(new PrintWriter(Writer.nullWriter()), new PrintWriter(err), args) + " " + err;
  }

  private Credentials load(String name, String stem) throws IOException {
    Path files = directory.resolve(name);
    return Credentials.load(
        new PemFiles(
            files.resolve("ca.pem"), files.resolve(stem + ".pem"), files.resolve(stem + ".key")));
  }

  @Test
  void makesCredentialsThatLoadWithSecretKeys() throws IOException {
    assertThat(
            pki("init --days 30")
                + pki("node paris --address 10.0.0.1 --host mgmt.example.net")
                + pki("client ops --role admin")
                + pki("client grafana"))
        .isEqualTo("0 0 0 0 ");

    assertThat(load("paris", "node").identity())
        .isEqualTo(new Identity.Node("paris", Set.of(Address.parse("10.0.0.1"))));
    assertThat(load("paris", "node").expiry()).isBefore(Instant.now().plus(Duration.ofDays(31)));
    assertThat(load("ops", "client").identity()).isEqualTo(new Identity.Client("ops", Role.ADMIN));
    assertThat(load("grafana", "client").identity())
        .isEqualTo(new Identity.Client("grafana", Role.READ_ONLY));
    for (String key : List.of("ca.key", "paris/node.key", "ops/client.key")) {
      assertThat(
              PosixFilePermissions.toString(Files.getPosixFilePermissions(directory.resolve(key))))
          .isEqualTo("rw-------");
    }
  }

  @Test
  void overwritesOnlyWhenAskedAndNeverAnAuthority() throws IOException {
    pki("init");
    pki("node paris --address 10.0.0.1");
    String authority = Files.readString(directory.resolve("ca.key"));
    Path key = directory.resolve("paris/node.key");
    String first = Files.readString(key);

    assertThat(pki("init")).startsWith("1 ").contains("never replaced");
    assertThat(pki("node paris --address 10.0.0.1")).startsWith("1 ").contains("--force");
    assertThat(directory.resolve("ca.key")).hasContent(authority);
    assertThat(key).hasContent(first);

    assertThat(pki("node paris --address 10.0.0.1 --force")).isEqualTo("0 ");
    assertThat(Files.readString(key)).isNotEqualTo(first);
  }

  @Test
  void namesTheCauseOfAWrongCall() {
    assertThat(pki("client ops")).startsWith("1 ").contains("copse pki init");
    pki("init");
    assertThat(pki("node paris --address paris")).startsWith("2 ").contains("not an IP address");
    assertThat(pki("node paris --address 10.0.0.1 --host a_b")).startsWith("2 ").contains("'a_b'");
    assertThat(pki("node ../paris --address 10.0.0.1")).startsWith("2 ").contains("--out");
    assertThat(pki("client ops --role root"))
        .startsWith("2 ")
        .contains("read-only, operator or admin");
    assertThat(pki("client ops --role operator")).startsWith("2 ").contains("needs --groups");
    assertThat(pki("client ops --role admin --max-rate 1M"))
        .startsWith("2 ")
        .contains("need --role operator");
    assertThat(pki("client ops --role operator --groups tv-?"))
        .startsWith("2 ")
        .contains("'tv-?' matches no group");
    assertThat(pki("client ops --role operator --groups a --max-priority 8"))
        .startsWith("2 ")
        .contains("not 8");
    assertThat(pki("client ops --days 0")).startsWith("2 ").contains("--days");
    assertThat(directory.toFile().list()).containsExactlyInAnyOrder("ca.pem", "ca.key");
  }

  @Test
  void revokesEveryCertificateOfANameAndNoOther() throws IOException {
    pki("init");
    pki("client ops");
    pki("client ops --out " + directory.resolve("far/away"));
    pki("client grafana");
    pki("client intern");

    assertThat(pki("revoke ops") + pki("revoke " + directory.resolve("intern/client.pem")))
        .isEqualTo("0 0 ");

    for (String holder : List.of("ops", "far/away", "intern", "grafana")) {
      Files.copy(directory.resolve("crl.pem"), directory.resolve(holder).resolve("crl.pem"));
      assertThat(load(holder, "client").isRevoked())
          .as(holder)
          .isEqualTo(!holder.equals("grafana"));
    }
    assertThat(pki("revoke opz")).startsWith("1 ").contains("did you mean 'ops'?");
    assertThat(pki("revoke " + directory.resolve("ca.pem"))).startsWith("1 ");
  }

  @Test
  void aNewHolderGetsTheRevocationListAndADamagedOneIsAnError() throws IOException {
    pki("init");
    pki("client ops");
    pki("revoke ops");
    pki("node paris --address 10.0.0.1");
    Path list = directory.resolve("paris/crl.pem");
    assertThat(list).hasSameTextualContentAs(directory.resolve("crl.pem"));

    Files.writeString(list, Files.readString(list).substring(0, 100));

    assertThatThrownBy(() -> load("paris", "node"))
        .hasMessageContaining("crl.pem holds no revocation list");
  }

  @Test
  void aRenewalBringsTheNewestListAlong() {
    pki("init");
    pki("client first");
    pki("client second");
    pki("revoke first");
    pki("node paris --address 10.0.0.1");
    pki("revoke second");
    pki("node paris --address 10.0.0.1 --force");

    assertThat(directory.resolve("paris/crl.pem"))
        .hasSameTextualContentAs(directory.resolve("crl.pem"));
  }

  @Test
  void aListThatWasMovedAwayIsNotForgotten() throws IOException {
    pki("init");
    pki("client first");
    pki("client second");
    pki("revoke first");
    Files.delete(directory.resolve("crl.pem"));
    pki("revoke second");

    Files.copy(directory.resolve("crl.pem"), directory.resolve("first/crl.pem"));
    assertThat(load("first", "client").isRevoked()).isTrue();
  }

  @Test
  void listsWhatIsValidExpiringRenewedExpiredAndRevoked() throws IOException {
    pki("init");
    pki("node paris --address 10.0.0.1 --days 5");
    pki("node paris --address 10.0.0.1 --force");
    pki("client grafana --days 5");
    pki("client ops --role admin");
    pki("revoke ops");
    Authority authority = Authority.open(directory);
    authority
        .issue(
            new Identity.Client("intern", Role.ADMIN),
            List.of(),
            Instant.parse("2020-01-01T00:00:00Z"),
            Instant.parse("2021-02-03T00:00:00Z"))
        .writeTo(directory.resolve("intern"));
    pki(
        "revoke "
            + authority.issueClient("x", Role.ADMIN, directory.resolve("far/x")).certificate());
    Files.delete(directory.resolve("ca.key"));

    assertThat(Call.of("pki", "list", "--dir", directory.toString()).out().lines().skip(1).limit(6))
        .zipSatisfy(
            List.of(
                "grafana +read-only +- +\\S+ +expiring",
                "intern +admin +- +2021-02-03 +expired",
                "ops +admin +- +\\S+ +revoked",
                "paris +router +10.0.0.1 +\\S+ +renewed",
                "paris +router +10.0.0.1 +\\S+ +valid",
                "- +- +- +- +revoked"),
            (line, pattern) -> assertThat(line).matches(pattern + " +[0-9a-f]+"));
    assertThat(Call.of("pki", "list", "--json", "--dir", directory.toString()).out())
        .containsPattern("\"revocation_list_number\":\"\\d+\"")
        .contains(
            "{\"name\":\"paris\",\"role\":\"router\",\"addresses\":[\"10.0.0.1\"],",
            "\"expires\":\"2021-02-03T00:00:00Z\",\"state\":\"expired\",\"revoked\":null,",
            "{\"name\":null,");
  }

  @Test
  void anOperatorsGrantIsInItsCertificateAndInTheList() throws IOException {
    pki("init");
    pki("client tv --role operator --groups sports-* --days 5");
    pki(
        "client tv --role operator --groups sports-*,news --max-rate 50mbit --max-priority 2 --force");

    Grant grant =
        new Grant(
            List.of("news", "sports-*"), Optional.of(Bandwidth.parse("50M")), new Priority(2));
    assertThat(load("tv", "client").identity())
        .isEqualTo(new Identity.Client("tv", Role.OPERATOR, Optional.of(grant)));
    assertThat(Call.of("pki", "list", "--dir", directory.toString()).out())
        .containsPattern("operator .* renewed .* sports-\\*, each up to priority 4\n")
        .containsPattern("valid .* news, sports-\\*, each up to 50 Mbit/s and priority 2\n");
    assertThat(Call.of("pki", "list", "--json", "--dir", directory.toString()).out())
        .contains(
            "\"groups\":[\"news\",\"sports-*\"],\"max_rate_bps\":50000000,\"max_priority\":2}");
  }
}
