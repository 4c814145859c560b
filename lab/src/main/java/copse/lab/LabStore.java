package copse.lab;

import com.fasterxml.jackson.core.JacksonException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.MapperFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.datatype.jdk8.Jdk8Module;
import copse.lab.files.RouterFiles;
import copse.lab.layout.Layout;
import copse.lab.layout.Layouts;
import copse.lab.runtime.Namespaces;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.Comparator;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * A lab's directory. Its record is written before anything else is made and is removed last, so
 * {@code down} knows what to look for however {@code up} ended.
 */
final class LabStore {

  /** A record's components are its state, and a method such as {@code isZero} is not. */
  private static final ObjectMapper JSON =
      JsonMapper.builder()
          .addModule(new Jdk8Module())
          .disable(MapperFeature.AUTO_DETECT_IS_GETTERS)
          .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
          .build();

  private final String name;
  private final Path directory;

  /**
   * What is kept between commands.
   *
   * @param home the installation whose agents run
   * @param cut the positions of the cables that are cut
   */
  record Saved(Layout layout, Path home, boolean ready, Set<Integer> cut) {}

  LabStore(String name) throws IOException {
    Layouts.checkName(name);
    this.name = name;
    directory = labs().resolve(name);
  }

  /** The path is short, as those of Unix sockets must be, and the same in every login session. */
  private static Path labs() throws IOException {
    Path labs =
        Path.of(Namespaces.root() ? "/run/copse-lab" : "/tmp/copse-lab-" + Namespaces.user());
    if (!Files.exists(labs, LinkOption.NOFOLLOW_LINKS)) {
      RouterFiles.makeDirectory(labs);
    }
    Number owner = (Number) Files.getAttribute(labs, "unix:uid", LinkOption.NOFOLLOW_LINKS);
    if (owner.longValue() != Namespaces.user()) {
      throw new IOException(labs + " belongs to another user; remove it");
    }
    return labs;
  }

  Path directory() {
    return directory;
  }

  /** A change to the lab. */
  @FunctionalInterface
  interface Change {
    void run() throws IOException;
  }

  /** Runs a change while no other process does. If it leaves no record, the directory goes too. */
  void locked(Change change) throws IOException {
    RouterFiles.makeDirectory(directory);
    try (FileChannel channel =
        FileChannel.open(lock(), StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
      channel.lock();
      try {
        change.run();
      } finally {
        if (!exists()) {
          deleteAllBut(Set.of());
        }
      }
    }
  }

  boolean exists() {
    return Files.exists(file());
  }

  Optional<Saved> read() throws IOException {
    if (!exists()) {
      return Optional.empty();
    }
    try {
      return Optional.of(JSON.readValue(file().toFile(), Saved.class));
    } catch (JacksonException damaged) {
      throw new IOException(file() + " is damaged: " + damaged.getOriginalMessage(), damaged);
    }
  }

  /** The record of a lab that came up in full. */
  Saved readReady() throws IOException {
    Saved saved =
        read()
            .orElseThrow(
                () ->
                    new IOException(
                        "no lab named '" + name + "' is up; start one with `copse lab up FILE`"));
    if (!saved.ready()) {
      throw new IOException(
          "the lab '"
              + name
              + "' is still starting, or was interrupted; `copse lab down` removes it");
    }
    return saved;
  }

  void write(Saved saved) throws IOException {
    Path draft = directory.resolve("lab.json.new");
    JSON.writeValue(draft.toFile(), saved);
    Files.move(draft, file(), StandardCopyOption.ATOMIC_MOVE);
  }

  void delete() throws IOException {
    deleteAllBut(Set.of(directory, file(), lock()));
    Files.deleteIfExists(file());
  }

  private void deleteAllBut(Set<Path> kept) throws IOException {
    try (Stream<Path> tree = Files.exists(directory) ? Files.walk(directory) : Stream.empty()) {
      for (Path path :
          tree.filter(path -> !kept.contains(path)).sorted(Comparator.reverseOrder()).toList()) {
        Files.deleteIfExists(path);
      }
    }
  }

  private Path file() {
    return directory.resolve("lab.json");
  }

  private Path lock() {
    return directory.resolve("lab.lock");
  }
}
