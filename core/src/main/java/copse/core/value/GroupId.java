package copse.core.value;

import java.time.Instant;
import java.util.Comparator;
import java.util.regex.Pattern;

/** One life of a group. A name that is deleted and created again gets a new id. */
public record GroupId(String name, NodeId creator, long createdMillis)
    implements Comparable<GroupId> {
  private static final Pattern NAME = Pattern.compile("[A-Za-z0-9][A-Za-z0-9._-]{0,62}");
  private static final Comparator<GroupId> ORDER =
      Comparator.comparing(GroupId::name)
          .thenComparingLong(GroupId::createdMillis)
          .thenComparing(GroupId::creator);

  public GroupId {
    checkName(name);
  }

  /** Returns the name if a group may have it. Such a name is safe in any script, path or label. */
  public static String checkName(String name) {
    if (!NAME.matcher(name).matches()) {
      throw new IllegalArgumentException(
          "a group's name is 1 to 63 ASCII letters, digits, '.', '_' or '-', and starts with a letter or digit");
    }
    return name;
  }

  @Override
  public int compareTo(GroupId other) {
    return ORDER.compare(this, other);
  }

  /** What tells it from other groups of its name, as users see it. */
  public String tag() {
    return Long.toString(createdMillis, Character.MAX_RADIX) + "@" + creator;
  }

  /** By the creator's clock, which may be wrong. */
  public Instant created() {
    return Instant.ofEpochMilli(createdMillis);
  }
}
