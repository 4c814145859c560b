package copse.agent.state;

import static org.assertj.core.api.Assertions.assertThat;

import copse.agent.wire.GroupCodec;
import copse.agent.wire.ValueCodec;
import copse.core.group.Epoch;
import copse.core.value.NodeId;
import copse.proto.admin.v1.GroupEvent;
import copse.proto.admin.v1.GroupEvent.Kind;
import copse.proto.peer.v1.Sighting;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class HistoryFileTest {
  @TempDir private Path directory;
  private int serial;

  private Sighting sighting(String name, Kind kind) {
    return Sighting.newBuilder()
        .setEvent(
            GroupEvent.newBuilder()
                .setId("e" + ++serial)
                .setGroup(name)
                .setKind(kind)
                .setBy("x".repeat(200)))
        .setWitness(ValueCodec.encode(NodeId.numbered(1)))
        .setEpoch(GroupCodec.encode(new Epoch(1, 1, NodeId.numbered(1))))
        .build();
  }

  private void write(Sighting... sightings) {
    try (HistoryFile history = new HistoryFile(directory)) {
      Stream.of(sightings).forEach(history::put);
    }
  }

  private List<Sighting> read(String name) {
    try (HistoryFile history = new HistoryFile(directory)) {
      return history.of(name);
    }
  }

  @Test
  void aSpellThatGrewIsThereOnceAfterARestart() throws IOException {
    Sighting created = sighting("video", Kind.KIND_CREATED);
    Sighting.Builder spell = sighting("video", Kind.KIND_LOSS).toBuilder();
    write(created, spell.build());
    spell.getEventBuilder().setPackets(7);
    write(spell.build());

    assertThat(read("video")).containsExactly(created, spell.build());
    assertThat(Files.getPosixFilePermissions(directory.resolve("history")))
        .isEqualTo(PosixFilePermissions.fromString("rw-------"));
  }

  @Test
  void noisyGroupsPushOutNeitherQuietOnesNorTheirOwnChangesAndTheFileStaysBounded()
      throws IOException {
    Sighting quiet = sighting("quiet", Kind.KIND_FAILED_OVER);
    Sighting created = sighting("noisy0", Kind.KIND_CREATED);
    write(quiet, created);
    for (int run = 0; run < 8; run++) {
      write(
          IntStream.range(0, 15_000)
              .mapToObj(i -> sighting("noisy" + i % 100, Kind.KIND_LOSS))
              .toArray(Sighting[]::new));
      assertThat(Files.size(directory.resolve("history"))).isLessThanOrEqualTo(16 << 20);
    }

    assertThat(read("quiet")).containsExactly(quiet);
    assertThat(read("noisy0")).contains(created).hasSizeBetween(100, 600);
  }

  @Test
  void whenQuietGroupsFillItTheLongestSilentGoFirst() {
    write(
        IntStream.range(0, 40_000)
            .mapToObj(i -> sighting("g" + i, Kind.KIND_CREATED))
            .toArray(Sighting[]::new));

    try (HistoryFile history = new HistoryFile(directory)) {
      assertThat(history.of("g0")).isEmpty();
      assertThat(history.of("g15000")).hasSize(1);
      assertThat(history.of("g39999")).hasSize(1);
    }
  }

  @Test
  void whereverTheFileIsDamagedWhatComesBeforeIsKeptAndItIsWrittenOn() throws IOException {
    List<Sighting> both =
        List.of(sighting("video", Kind.KIND_CREATED), sighting("video", Kind.KIND_CHANGED));
    Sighting later = sighting("video", Kind.KIND_DELETED);
    write(both.toArray(Sighting[]::new));
    Path file = directory.resolve("history");
    byte[] sound = Files.readAllBytes(file);

    for (int at : List.of(0, 9, 30, sound.length - 1)) {
      byte[] damaged = sound.clone();
      damaged[at] ^= 1;
      Files.write(file, damaged);
      write(later);
      assertThat(read("video")).isEqualTo(at > 30 ? List.of(both.get(0), later) : List.of(later));
    }
  }

  @Test
  void aFileThatCannotBeWrittenLeavesTheHistoryInMemory() throws IOException {
    Files.createDirectories(directory.resolve("history/in-the-way"));
    Sighting created = sighting("video", Kind.KIND_CREATED);
    HistoryFile history = new HistoryFile(directory);
    history.put(created);
    history.close();

    assertThat(history.of("video")).containsExactly(created);
    assertThat(directory.resolve("history.new")).doesNotExist();
  }
}
