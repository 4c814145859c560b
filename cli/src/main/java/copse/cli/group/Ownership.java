package copse.cli.group;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;
import copse.proto.admin.v1.Group;
import copse.proto.admin.v1.Router;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * Which groups a file owns, and so may prune. Each group is marked with the file that made it.
 *
 * <p>A file with a name is that name everywhere. One without is marked by where it was applied: its
 * path, its machine and the router. It knows a mark with its path for its own if two of three
 * agree: the machine, the router, and that it lists groups of that mark and of no other. Fewer
 * would let two routers' {@code /etc/copse/groups.yaml} prune each other's groups.
 */
final class Ownership {
  private static final Pattern PLACE =
      Pattern.compile("(?<file>[^@]*)@(?<router>[^/]*)/(?<path>\\w+)/(?<machine>\\w+)");
  private static final int WORD_CHARS = 30;
  private static final int DIGEST_CHARS = 8;

  private final String here;
  private final Router router;
  private final boolean isStream;

  /** The marks of the standing groups that the file lists. */
  private final Set<String> listed;

  /** Whether it lists unmarked groups that it does not own. */
  private final boolean listsUnmarked;

  Ownership(Optional<String> name, Path file, String machine, Router router, List<Group> standing) {
    this.router = router;
    isStream =
        file.toString().equals("-") || file.startsWith("/dev/stdin") || !Files.isRegularFile(file);
    here =
        name.orElseGet(
            () ->
                "%s@%s/%s/%s"
                    .formatted(
                        isStream ? "stdin" : word(String.valueOf(file.getFileName())),
                        word(router.getName()),
                        digest(isStream ? "-" : file.toAbsolutePath().normalize().toString()),
                        digest(machine)));
    listed =
        standing.stream()
            .map(Group::getFile)
            .filter(mark -> !mark.isEmpty())
            .collect(Collectors.toSet());
    listsUnmarked =
        standing.stream()
            .anyMatch(group -> group.getApplied() && group.getFile().isEmpty() && !owns(group));
  }

  /** Something that tells this machine from others. */
  static String machine() {
    for (String source : List.of("/etc/machine-id", "/proc/sys/kernel/hostname")) {
      try {
        String id = Files.readString(Path.of(source));
        if (!id.isBlank()) {
          return id;
        }
      } catch (IOException missing) {
        // Containers often lack the first.
      }
    }
    return UUID.randomUUID().toString();
  }

  static boolean isName(String mark) {
    return !mark.isEmpty() && !PLACE.matcher(mark).matches();
  }

  /** For the groups that the file creates: the mark that its others have. */
  String mark() {
    return listed.stream().filter(this::isOwn).sorted().findFirst().orElse(here);
  }

  boolean isOwn(String mark) {
    Matcher ours = PLACE.matcher(here);
    Matcher theirs = PLACE.matcher(mark);
    if (!ours.matches() || !theirs.matches()) {
      return mark.equals(here);
    }
    Predicate<String> same = part -> ours.group(part).equals(theirs.group(part));
    boolean listsItsGroups = listed.equals(Set.of(mark));
    // All streams have one path, so only their groups tell them apart.
    return same.test("path")
        && (listsItsGroups
            ? same.test("machine") || same.test("router")
            : same.test("machine") && same.test("router") && !isStream);
  }

  /** Release 0.1.0 left no mark, and had one file for each router. */
  boolean owns(Group group) {
    return group.getFile().isEmpty()
        ? group.getApplied()
            && !isName(here)
            && group.getCreator().getAddress().equals(router.getAddress())
        : isOwn(group.getFile());
  }

  /** Whether a mark may come from a copy of the file, even if that is too unsure to prune by. */
  boolean resembles(String mark) {
    if (mark.isEmpty()) {
      return listsUnmarked;
    }
    String file = here.substring(0, here.indexOf('@') + 1);
    return !isName(mark)
        && (listed.contains(mark)
            || (listed.isEmpty() && !file.isEmpty() && mark.startsWith(file)));
  }

  private static String word(String text) {
    return text.substring(0, Math.min(text.length(), WORD_CHARS)).replaceAll("[^\\w.-]", "_");
  }

  private static String digest(String text) {
    return Hashing.sha256().hashString(text, UTF_8).toString().substring(0, DIGEST_CHARS);
  }
}
