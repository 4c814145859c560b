package copse.agent.state;

import static copse.agent.wire.SampleValues.A;
import static copse.agent.wire.SampleValues.B;
import static copse.agent.wire.SampleValues.C;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.google.protobuf.ByteString;
import copse.agent.wire.SampleValues;
import copse.core.group.Condition;
import copse.core.group.GroupVersion;
import copse.core.group.Plan;
import copse.core.group.StoredGroup;
import copse.proto.state.v1.Entry;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StateStoreTest {
  private static final Restored SAMPLE =
      new Restored(
          List.of(
              group("video", 2),
              new StoredGroup(
                  group("voice", 0).id(),
                  Optional.empty(),
                  Optional.empty(),
                  Condition.BROKEN,
                  Optional.of(SampleValues.plan("voice", 5)),
                  Optional.of(Instant.parse("2024-05-06T07:08:09.123456789Z")),
                  Set.of(),
                  Optional.empty(),
                  Set.of())),
          Set.of(B, C),
          Map.of("names", ByteString.copyFromUtf8("paris")));

  @TempDir Path directory;

  private static StoredGroup group(String name, long build) {
    Plan plan = SampleValues.plan(name, build);
    return new StoredGroup(
        plan.version().id(),
        Optional.of(plan.version()),
        Optional.of(plan),
        Condition.STRAINED,
        Optional.empty(),
        Optional.empty(),
        Set.of(),
        Optional.empty(),
        Set.of());
  }

  private static CompletableFuture<Void> put(StateStore store, StoredGroup group) {
    return store.store(group.id(), Optional.of(group));
  }

  private static Restored read(Path directory) throws IOException {
    try (StateStore store = StateStore.open(directory, A)) {
      return store.restored();
    }
  }

  private Path file() {
    return directory.resolve("state");
  }

  private byte[] writeSample() throws IOException {
    try (StateStore store = StateStore.open(directory, A)) {
      put(store, group("video", 1)).join();
      put(store, group("gone", 1)).join();
      SAMPLE.groups().forEach(group -> put(store, group));
      store.store(group("gone", 1).id(), Optional.empty());
      store.storeDrained(SAMPLE.drained());
      SAMPLE.blobs().forEach(store::storeBlob);
    }
    return Files.readAllBytes(file());
  }

  private void assertRefusedAndKept(byte[] content, String cause) throws IOException {
    Files.write(file(), content);
    assertThatThrownBy(() -> read(directory))
        .isInstanceOf(IOException.class)
        .hasMessageContainingAll(file().toString(), cause);
    assertThat(file()).hasBinaryContent(content);
  }

  @Test
  void restoresTheLatestOfEverything() throws IOException {
    writeSample();
    assertThat(read(directory)).isEqualTo(SAMPLE);
  }

  @Test
  void aPolicedGroupIsStillPolicedAfterARestart() throws IOException {
    GroupVersion plain = SampleValues.conference("call").version();
    StoredGroup policed =
        new StoredGroup(
            plain.id(),
            Optional.of(
                new GroupVersion(plain.id(), plain.epoch(), plain.spec().withPolice(true), false)),
            Optional.empty(),
            Condition.BROKEN,
            Optional.empty(),
            Optional.empty(),
            Set.of(),
            Optional.empty(),
            Set.of());
    try (StateStore store = StateStore.open(directory, A)) {
      put(store, policed).join();
    }
    assertThat(read(directory).groups()).containsExactly(policed);
  }

  /** Released agents wrote such files. Never regenerate this one. */
  @Test
  void opensFormatOne() throws IOException {
    try (InputStream golden = getClass().getResourceAsStream("format-1.state")) {
      Files.copy(golden, file());
    }
    assertThat(read(directory)).isEqualTo(SAMPLE);
  }

  /** Written by 964e49a. Never regenerate this one either. */
  @Test
  void opensFormatTwo() throws IOException {
    try (InputStream golden = getClass().getResourceAsStream("format-2.state")) {
      Files.copy(golden, file());
    }
    assertThat(read(directory)).isEqualTo(FormatTwo.contents());
  }

  @Test
  void aFileOfFormatOneBecomesTwoAtItsFirstWriteAndLosesNothing() throws IOException {
    try (InputStream golden = getClass().getResourceAsStream("format-1.state")) {
      Files.copy(golden, file());
    }
    assertThat(format()).isEqualTo(1);
    try (StateStore store = StateStore.open(directory, A)) {
      store.storeDrained(Set.of(A)).join();
    }
    assertThat(format()).isEqualTo(2);
    assertThat(read(directory)).isEqualTo(new Restored(SAMPLE.groups(), Set.of(A), SAMPLE.blobs()));
  }

  @Test
  void anAcknowledgedWriteIsInTheFile(@TempDir Path afterKill) throws IOException {
    try (StateStore store = StateStore.open(directory, A)) {
      put(store, group("video", 1)).join();
      Files.copy(file(), afterKill.resolve("state"));
    }
    assertThat(read(afterKill).groups()).containsExactly(group("video", 1));
  }

  @Test
  void aWriteTornAnywhereLosesOnlyItself() throws IOException {
    byte[] before = writeSample();
    try (StateStore store = StateStore.open(directory, A)) {
      store.storeDrained(Set.of(B));
    }
    byte[] after = Files.readAllBytes(file());
    System.arraycopy(before, 0, after, 0, before.length);
    for (int length = before.length; length < after.length; length++) {
      Files.write(file(), Arrays.copyOf(after, length));
      assertThat(read(directory)).isEqualTo(SAMPLE);
    }
    Files.write(file(), Arrays.copyOf(before, before.length + 4096));
    try (StateStore store = StateStore.open(directory, A)) {
      put(store, group("later", 1));
    }
    assertThat(read(directory).groups()).containsAll(SAMPLE.groups()).contains(group("later", 1));
  }

  @Test
  void damageAnywhereIsReportedAndTheFileKept() throws IOException {
    byte[] sound = writeSample();
    for (int at = 0; at < sound.length; at += at < 48 ? 1 : 13) {
      byte[] flipped = sound.clone();
      flipped[at] ^= 0x10;
      assertRefusedAndKept(flipped, "is damaged");
      assertRefusedAndKept(Arrays.copyOf(sound, at), "is damaged");
    }
  }

  @Test
  void aNewerFormatIsReportedAndTheFileKept() throws IOException {
    ByteBuffer newer = ByteBuffer.wrap(writeSample()).putInt(8, 99);
    CRC32C crc = new CRC32C();
    crc.update(newer.array(), 0, 20);
    assertRefusedAndKept(
        newer.putInt(20, (int) crc.getValue()).array(), "format 99, from a newer Copse");
  }

  private static StoredGroup deletion() {
    GroupVersion plain = SampleValues.plan("video", 1).version();
    GroupVersion version = plain.asDeleted("alice@oslo");
    return new StoredGroup(
        version.id(),
        Optional.of(version),
        Optional.empty(),
        Condition.BROKEN,
        Optional.empty(),
        Optional.empty(),
        Set.of(C),
        Optional.of(Instant.ofEpochMilli(5)),
        Set.of());
  }

  private int format() throws IOException {
    return ByteBuffer.wrap(Files.readAllBytes(file())).getInt(8);
  }

  @Test
  void anEntryOfAnUnknownKindIsReportedAsNewer() throws IOException {
    byte[] fieldFifteen = {15 << 3, 1};
    Journal.create(file(), 1, List.of(Entries.router(A).toByteArray(), fieldFifteen)).close();

    assertRefusedAndKept(
        Files.readAllBytes(file()), "is from a newer Copse: an entry is of no known kind");
  }

  @Test
  void aDeletionThatTheFirstReleaseWasAnnouncingIsStillOwedToAllKeepers() throws IOException {
    Entry.Builder entry = Entries.group(deletion()).toBuilder();
    entry.getGroupBuilder().clearOwed();
    Journal.create(file(), 1, List.of(Entries.router(A).toByteArray(), entry.build().toByteArray()))
        .close();

    assertThat(read(directory).groups().get(0).owed()).containsOnly(A, B, C);
  }

  @Test
  void aFlushMarksAllEarlierWritesAsSynced() throws IOException {
    try (StateStore store = StateStore.open(directory, A)) {
      CompletableFuture<Void> written = put(store, group("video", 1));
      store.flush().join();

      assertThat(written).isCompleted();
      assertThat(ByteBuffer.wrap(Files.readAllBytes(file())).getLong(12))
          .isEqualTo(Files.size(file()));
    }
  }

  @Test
  void belongsToOneRouterAndOneAgent() throws IOException {
    try (StateStore first = StateStore.open(directory, A)) {
      assertThatThrownBy(() -> read(directory)).hasMessageContaining("another agent");
    }
    assertThatThrownBy(() -> StateStore.open(directory, B))
        .hasMessageContaining("belongs to the router 10.0.0.1");
  }

  @Test
  void aChangeCostsTheSameBytesHoweverManyGroupsThereAre() throws IOException {
    try (StateStore store = StateStore.open(directory, A)) {
      Set<Long> growths = new HashSet<>();
      for (int i = 100; i < 400; i++) {
        long before = Files.size(file());
        put(store, group("g" + i, 1)).join();
        growths.add(Files.size(file()) - before);
      }
      assertThat(growths).hasSize(1);
    }
  }

  @Test
  void endlessChangesLeaveABoundedFile() throws IOException {
    try (StateStore store = StateStore.open(directory, A)) {
      put(store, group("steady", 1));
      for (int build = 1; build <= 2000; build++) {
        put(store, group("busy", build)).join();
      }
    }
    assertThat(Files.size(file())).isLessThan(260 << 10);
    assertThat(read(directory).groups()).containsExactly(group("steady", 1), group("busy", 2000));
  }

  @Test
  void aFullDiskIsReportedAndCaughtUpWith(@TempDir Path afterKill) throws Exception {
    Process holder =
        new ProcessBuilder(
                "unshare",
                "--map-root-user",
                "--mount",
                "sh",
                "-c",
                "mount -t tmpfs -o size=128k small \"$0\" && echo mounted && read -r end",
                directory.toString())
            .start();
    try {
      boolean mounted = holder.inputReader().readLine() != null;
      assumeTrue(
          mounted || "1".equals(System.getenv("COPSE_REQUIRE_KERNEL")),
          "cannot mount a small disk");
      assertThat(mounted).as("a small disk is mounted").isTrue();
      Path disk = Path.of("/proc/" + holder.pid() + "/root" + directory);
      ByteString large = ByteString.copyFrom(new byte[70_000]);
      try (StateStore store = StateStore.open(disk, A)) {
        put(store, group("video", 1)).join();
        assertThatThrownBy(() -> Files.write(disk.resolve("filler"), new byte[1 << 20]))
            .isInstanceOf(IOException.class);

        assertThatThrownBy(() -> store.storeBlob("large", large).join())
            .cause()
            .hasMessageContainingAll("cannot write the state file", "No space left on device");
        Files.copy(disk.resolve("state"), afterKill.resolve("state"));
        assertThat(read(afterKill))
            .isEqualTo(new Restored(List.of(group("video", 1)), Set.of(), Map.of()));

        Files.delete(disk.resolve("filler"));
      }
      assertThat(read(disk))
          .isEqualTo(new Restored(List.of(group("video", 1)), Set.of(), Map.of("large", large)));
    } finally {
      holder.destroyForcibly().waitFor();
    }
  }
}
