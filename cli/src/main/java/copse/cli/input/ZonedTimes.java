package copse.cli.input;

import copse.core.value.Spelling;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.function.ToIntFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Reads and writes moments. RFC 3339, RFC 9557 and YAML's timestamps are all read, and so is a
 * local time before the name of its zone. Nothing is guessed from the machine's own zone.
 */
public final class ZonedTimes {
  public static final String EXAMPLES = "2027-03-06T18:00:00Z or '2027-03-06 18:00 Europe/Oslo'";

  private static final Pattern FORM =
      Pattern.compile(
          """
          (?<year>\\d{4}) - (?<month>\\d\\d?) - (?<day>\\d\\d?)
          (?: (?:T|\\h+) (?<hour>\\d\\d?) : (?<minute>\\d\\d) (?: : (?<second>\\d\\d) (?:[.,]\\d+)? )?
              \\h*+ (?: (?<utc>Z(?![a-z])) | (?<sign>[-+]) (?<hours>\\d\\d??) (?: :? (?<minutes>\\d\\d) )? )? )?
          \\h*+ (?: \\[ !? (?<bracketed>[^\\]=]+) \\] | (?<bare>[a-z][\\w/+-]*) )?
          (?: \\[ [a-z_][\\w-]* = [\\w-]+ \\] )*+   # RFC 9557 lets a reader skip these tags
          """,
          Pattern.COMMENTS | Pattern.CASE_INSENSITIVE);

  private ZonedTimes() {}

  /** To the second. The zone is a {@link ZoneOffset} unless the text names one. */
  public static ZonedDateTime parse(String text) {
    Matcher form = FORM.matcher(text.strip());
    if (!form.matches()) {
      throw new IllegalArgumentException("'" + text + "' is not a time such as " + EXAMPLES);
    }
    try {
      return resolve(form);
    } catch (DateTimeException wrong) {
      throw new IllegalArgumentException("'" + text + "': " + wrong.getMessage(), wrong);
    }
  }

  private static ZonedDateTime resolve(Matcher form) {
    ToIntFunction<String> number =
        part -> form.group(part) == null ? 0 : Integer.parseInt(form.group(part));
    LocalDateTime local =
        LocalDate.of(
                number.applyAsInt("year"), number.applyAsInt("month"), number.applyAsInt("day"))
            .atTime(
                number.applyAsInt("hour"),
                number.applyAsInt("minute"),
                number.applyAsInt("second"));
    Optional<ZoneId> zone =
        Stream.of(form.group("bracketed"), form.group("bare"))
            .filter(Objects::nonNull)
            .findAny()
            .map(ZonedTimes::zone);
    if (form.group("utc") != null) {
      return local.atOffset(ZoneOffset.UTC).atZoneSameInstant(zone.orElse(ZoneOffset.UTC));
    } else if (form.group("sign") != null) {
      int sign = form.group("sign").equals("-") ? -1 : 1;
      ZoneOffset offset =
          ZoneOffset.ofHoursMinutes(
              sign * number.applyAsInt("hours"), sign * number.applyAsInt("minutes"));
      ZonedDateTime time = local.atOffset(offset).atZoneSameInstant(zone.orElse(offset));
      if (!time.getOffset().equals(offset)) {
        throw new DateTimeException(
            "%s is then at %s, not %s; leave out the offset"
                .formatted(time.getZone(), time.getOffset(), offset));
      }
      return time;
    }
    return local(
        local,
        zone.orElseThrow(
            () -> new DateTimeException("it has no zone; write it as in " + EXAMPLES)));
  }

  private static ZonedDateTime local(LocalDateTime time, ZoneId zone) {
    List<ZoneOffset> offsets = zone.getRules().getValidOffsets(time);
    if (offsets.isEmpty()) {
      throw new DateTimeException(
          "there is no such time, since the clocks there go forward past it");
    } else if (offsets.size() > 1) {
      throw new DateTimeException(
          "that time comes twice, since the clocks there go back; write %s or %s"
              .formatted(time.atZone(zone), time.atZone(zone).withLaterOffsetAtOverlap()));
    }
    return time.atZone(zone);
  }

  /** An abbreviation such as CET or IST does not say which rules hold, so it is no zone here. */
  private static ZoneId zone(String name) {
    if (name.matches("(?i)Z|UTC|GMT|[-+].*")) {
      return ZoneId.of(name.toUpperCase(Locale.ROOT));
    }
    List<String> known =
        ZoneId.getAvailableZoneIds().stream().filter(id -> id.contains("/")).sorted().toList();
    for (String id : known) {
      if (id.equalsIgnoreCase(name)) {
        return ZoneId.of(id);
      }
    }
    throw new DateTimeException(
        "the zone is unknown; "
            + Spelling.nearest(name, known)
                .map(near -> "did you mean '" + near + "'?")
                .orElse("name one by its area and city, such as Europe/Oslo"));
  }

  /** As the clocks of a zone show it, in a form that {@link #parse} reads back. */
  public static String spell(Instant time, ZoneId zone) {
    ZonedDateTime there = time.atZone(zone);
    if (zone.normalized().equals(ZoneOffset.UTC)) {
      return time.toString();
    } else if (zone.getRules().getValidOffsets(there.toLocalDateTime()).size() > 1) {
      return there.toString();
    }
    return there.toLocalDate() + " " + there.toLocalTime() + " " + zone;
  }
}
