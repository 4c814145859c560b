package copse.cli.pki;

import copse.agent.tls.Certified;
import copse.agent.tls.Credentials;
import copse.agent.tls.Grant;
import copse.agent.tls.Identity;
import copse.agent.tls.Register;
import copse.agent.tls.RevocationList;
import copse.cli.output.Exit;
import copse.cli.output.Json;
import copse.cli.output.Text;
import copse.cli.output.TextTable;
import copse.core.value.Bandwidth;
import java.io.IOException;
import java.io.PrintWriter;
import java.math.BigInteger;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code copse pki list}. */
@Command(
    name = "list",
    description = "Show what the authority has issued, what expires soon and what is revoked.")
@SuppressWarnings("NullAway.Init") // picocli sets the fields
final class PkiListCommand implements Callable<Integer> {
  @Spec CommandSpec spec;
  @Mixin PkiCommand.Home home;

  @Option(names = "--json", description = "Print JSON.")
  boolean json;

  private enum State {
    VALID,
    EXPIRING,
    /** About to expire, but its holder has been issued one that lasts. */
    RENEWED,
    EXPIRED,
    REVOKED;

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /**
   * Of a revoked certificate that the directory has no copy of, only the serial number is known.
   */
  private record Row(
      BigInteger serial, Optional<Certified> copy, State state, Optional<Instant> revoked) {
    Optional<Identity> holder() {
      return copy.map(Certified::holder);
    }

    Optional<String> role() {
      return holder()
          .map(who -> who instanceof Identity.Client client ? client.role().label() : "router");
    }

    Optional<Grant> grant() {
      return holder()
          .flatMap(
              who -> who instanceof Identity.Client client ? client.grant() : Optional.empty());
    }

    List<String> addresses() {
      return holder().stream()
          .flatMap(
              who -> who instanceof Identity.Node node ? node.addresses().stream() : Stream.empty())
          .map(String::valueOf)
          .toList();
    }
  }

  @Override
  public Integer call() throws IOException {
    Register register = new Register(home.directory);
    List<Row> rows = rows(register.issued(), register.revoked(), Instant.now());
    String authority = register.authority().getSubjectX500Principal().toString();
    Instant end = register.authority().getNotAfter().toInstant();
    Optional<BigInteger> number = register.newestList().flatMap(RevocationList::number);
    PrintWriter out = spec.commandLine().getOut();
    if (json) {
      out.println(
          new Json()
              .put("authority", authority)
              .put("authority_expires", end)
              .put("revocation_list_number", number.map(String::valueOf))
              .put("certificates", rows.stream().map(PkiListCommand::json).toList()));
      return Exit.SUCCESS;
    }
    out.println(rows.isEmpty() ? "Nothing has been issued." : table(rows));
    out.println("The authority " + Text.printable(authority) + " lasts until " + day(end) + ".");
    number.ifPresent(it -> out.println("Its revocation list has the number " + it + "."));
    return Exit.SUCCESS;
  }

  private static List<Row> rows(
      List<Certified> issued, Map<BigInteger, Instant> revoked, Instant now) {
    Instant soon = now.plus(Credentials.RENEWAL_NOTICE);
    List<Object> lasting =
        issued.stream()
            .filter(each -> each.expiry().isAfter(soon) && !revoked.containsKey(each.serial()))
            .map(PkiListCommand::whose)
            .toList();
    Map<BigInteger, Instant> unmatched = new TreeMap<>(revoked);
    List<Row> rows = new ArrayList<>();
    for (Certified each : issued) {
      Optional<Instant> since = Optional.ofNullable(unmatched.remove(each.serial()));
      State state;
      if (since.isPresent()) {
        state = State.REVOKED;
      } else if (each.expiry().isBefore(now)) {
        state = State.EXPIRED;
      } else if (each.expiry().isAfter(soon)) {
        state = State.VALID;
      } else {
        state = lasting.contains(whose(each)) ? State.RENEWED : State.EXPIRING;
      }
      rows.add(new Row(each.serial(), Optional.of(each), state, since));
    }
    unmatched.forEach(
        (serial, since) ->
            rows.add(new Row(serial, Optional.empty(), State.REVOKED, Optional.of(since))));
    return rows;
  }

  /** A certificate with another grant renews an operator's all the same. */
  private static Object whose(Certified issued) {
    return issued.holder() instanceof Identity.Client client
        ? List.of(client.name(), client.role())
        : issued.holder();
  }

  private static TextTable table(List<Row> rows) {
    String grants = rows.stream().anyMatch(row -> row.grant().isPresent()) ? "GROUPS" : "";
    TextTable table =
        new TextTable("NAME", "ROLE", "ADDRESSES", "EXPIRES", "STATE", "SERIAL", grants);
    for (Row row : rows) {
      table.row(
          row.holder().map(Identity::name).orElse(TextTable.NONE),
          row.role().orElse(TextTable.NONE),
          row.addresses().isEmpty() ? TextTable.NONE : String.join(",", row.addresses()),
          row.copy().map(copy -> day(copy.expiry())).orElse(TextTable.NONE),
          row.state(),
          row.serial().toString(16),
          row.grant().map(Grant::toString).orElse(""));
    }
    return table;
  }

  private static String day(Instant time) {
    return LocalDate.ofInstant(time, ZoneOffset.UTC).toString();
  }

  private static Json json(Row row) {
    return new Json()
        .put("name", row.holder().map(Identity::name))
        .put("role", row.role())
        .put("addresses", row.addresses())
        .put("serial", row.serial().toString(16))
        .put("expires", row.copy().map(Certified::expiry))
        .put("state", row.state())
        .put("revoked", row.revoked())
        .put("groups", row.grant().map(Grant::patterns))
        .put("max_rate_bps", row.grant().flatMap(Grant::maxRate).map(Bandwidth::bitsPerSecond))
        .put("max_priority", row.grant().map(grant -> grant.highest().level()));
  }
}
