package copse.cli.group;

import static org.assertj.core.api.Assertions.assertThat;

import copse.proto.admin.v1.Group;
import copse.proto.admin.v1.Router;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OwnershipTest {
  @TempDir Path directory;

  /** A file without a name, given as its directory or {@code -}, its machine and its router. */
  private Ownership unnamed(String place, String... marks) throws IOException {
    String[] parts = place.split(" ");
    Path file =
        parts[0].equals("-")
            ? Path.of("-")
            : Files.writeString(
                Files.createDirectories(directory.resolve(parts[0])).resolve("groups.yaml"), "");
    List<Group> standing =
        Stream.of(marks).map(mark -> Group.newBuilder().setFile(mark).build()).toList();
    return new Ownership(Optional.empty(), file, parts[1], router(parts[2]), standing);
  }

  private static Router router(String name) {
    return Router.newBuilder().setName(name).setAddress(name).build();
  }

  @ParameterizedTest
  @CsvSource({
    "etc laptop oslo, etc laptop oslo, false, true",
    "etc laptop oslo, etc laptop rome, true, true",
    "etc laptop oslo, etc runner oslo, true, true",
    "etc laptop oslo, etc laptop rome, false, false",
    "etc laptop oslo, etc runner oslo, false, false",
    "etc oslo oslo, etc rome rome, true, false",
    "etc laptop oslo, tv laptop oslo, true, false",
    "- laptop oslo, - laptop oslo, false, false",
    "- laptop oslo, - laptop oslo, true, true",
    "etc laptop oslo, - laptop oslo, true, false"
  })
  void aFileWithoutANameNeedsGoodEvidence(
      String first, String second, boolean listsAGroup, boolean owns) throws IOException {
    String mark = unnamed(first).mark();
    Ownership later = listsAGroup ? unnamed(second, mark) : unnamed(second);

    assertThat(later.isOwn(mark)).isEqualTo(owns);
  }

  @Test
  void aGroupThatMovesToAnotherFileDoesNotBringItsFellows() throws IOException {
    String ours = unnamed("etc laptop oslo").mark();
    String theirs = unnamed("etc runner oslo").mark();

    assertThat(unnamed("etc laptop oslo", ours, theirs).isOwn(theirs)).isFalse();
    assertThat(unnamed("etc laptop rome", ours).mark()).isEqualTo(ours);
  }

  @Test
  void anUnmarkedGroupGoesByItsRouterAndANamedFileByItsNameAlone() throws IOException {
    Group old = Group.newBuilder().setApplied(true).setCreator(router("oslo")).build();
    Ownership named =
        new Ownership(Optional.of("tv"), Path.of("-"), "laptop", router("oslo"), List.of(old));

    assertThat(unnamed("etc oslo oslo").owns(old)).isTrue();
    assertThat(unnamed("etc rome rome").owns(old)).isFalse();
    assertThat(unnamed("etc oslo oslo").owns(old.toBuilder().setApplied(false).build())).isFalse();
    assertThat(named.owns(old)).isFalse();
    assertThat(named.owns(old.toBuilder().setFile("tv").build())).isTrue();
  }
}
