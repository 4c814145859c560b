package copse.agent.doctor;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributes;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** The account under which the packaged agent runs, and what file modes let it do. */
record ServiceUser(int uid, Set<Integer> groups) {
  static final String NAME = "copse";
  static final int READ = 4;
  static final int WRITE = 2;

  private static final int SEARCH = 1;

  static Optional<ServiceUser> find(HostFiles machine) {
    return entries(machine, "etc/passwd")
        .filter(user -> user.get(0).equals(NAME))
        .findFirst()
        .map(
            user -> {
              Set<Integer> groups = new HashSet<>(Set.of(Integer.valueOf(user.get(3))));
              entries(machine, "etc/group")
                  .filter(group -> List.of(group.get(3).split(",", -1)).contains(NAME))
                  .forEach(group -> groups.add(Integer.valueOf(group.get(2))));
              return new ServiceUser(Integer.parseInt(user.get(2)), groups);
            });
  }

  private static Stream<List<String>> entries(HostFiles machine, String file) {
    return machine.lines(file).stream()
        .map(line -> List.of(line.split(":", -1)))
        .filter(fields -> fields.size() >= 4);
  }

  /** A failure if the user may not use a file, or pass through a directory above it. */
  Optional<Diagnosis> checkAccess(Path file, int access) {
    try {
      Path real = file.toRealPath();
      for (Path step = real; step != null; step = step.getParent()) {
        int needed = step.equals(real) ? access : SEARCH;
        if (!isAllowed(step, needed)) {
          String message = "the user " + NAME + " has no access to " + step;
          return Optional.of(Diagnosis.failure("permissions", message, fix(step, needed)));
        }
      }
      return Optional.empty();
    } catch (IOException hidden) {
      return Optional.of(
          Diagnosis.warning("permissions", "cannot look at " + file, "run the doctor as root"));
    }
  }

  private boolean isAllowed(Path path, int access) throws IOException {
    int shift = groups.contains(attribute(path, "gid")) ? 3 : 0;
    return (attribute(path, "mode") >> (attribute(path, "uid") == uid ? 6 : shift) & access) != 0;
  }

  /** Joining root's group would open far more than this file. */
  private static String fix(Path path, int access) throws IOException {
    if (attribute(path, "gid") != 0 && (attribute(path, "mode") >> 3 & access) != 0) {
      String group = Files.readAttributes(path, PosixFileAttributes.class).group().getName();
      return "usermod --append --groups " + group + " " + NAME + " && systemctl restart copsed";
    }
    String mode = access == SEARCH ? "x" : access == READ ? "r" : "rw";
    return "chgrp " + NAME + " " + path + " && chmod g+" + mode + " " + path;
  }

  private static int attribute(Path path, String name) throws IOException {
    return (Integer) Files.getAttribute(path, "unix:" + name);
  }
}
