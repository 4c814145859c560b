package copse.it.upgrade;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Named.named;

import com.google.protobuf.DescriptorProtos.FieldDescriptorProto;
import com.google.protobuf.DescriptorProtos.FileDescriptorProto;
import com.google.protobuf.DescriptorProtos.FileDescriptorSet;
import copse.proto.admin.v1.CreateGroupRequest;
import copse.proto.admin.v1.GroupState;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Each comparison with a release notices a break, and lets an addition pass. */
class PlantedBreaksTest {
  private static final FileDescriptorProto ADMIN =
      CreateGroupRequest.getDescriptor().getFile().toProto().toBuilder()
          .addEnumType(0, GroupState.getDescriptor().toProto())
          .build();

  static Stream<Named<Consumer<FileDescriptorProto.Builder>>> brokenSchemas() {
    return Stream.of(
        named("message removed", file -> file.removeMessageType(0)),
        named("field removed", file -> file.getMessageTypeBuilder(0).removeField(0)),
        named("field renumbered", file -> field(file).setNumber(99)),
        named("field renamed", file -> field(file).setName("other")),
        named("field retyped", file -> field(file).setType(FieldDescriptorProto.Type.TYPE_BYTES)),
        named(
            "field repeated",
            file -> field(file).setLabel(FieldDescriptorProto.Label.LABEL_REPEATED)),
        named("enum value removed", file -> file.getEnumTypeBuilder(0).removeValue(1)),
        named(
            "enum value renumbered",
            file -> file.getEnumTypeBuilder(0).getValueBuilder(1).setNumber(99)),
        named("call removed", file -> file.getServiceBuilder(0).removeMethod(0)),
        named(
            "call streamed",
            file -> file.getServiceBuilder(0).getMethodBuilder(0).setServerStreaming(true)),
        named("Java package moved", file -> file.getOptionsBuilder().setJavaPackage("other")));
  }

  private static FieldDescriptorProto.Builder field(FileDescriptorProto.Builder file) {
    return file.getMessageTypeBuilder(0).getFieldBuilder(0);
  }

  @ParameterizedTest
  @MethodSource("brokenSchemas")
  void aBrokenSchemaIsNoticed(Consumer<FileDescriptorProto.Builder> change) {
    assertThat(lostBy(change)).isNotEmpty();
  }

  @Test
  void aNewFieldIsNoBreak() {
    assertThat(lostBy(file -> file.getMessageTypeBuilder(0).addFieldBuilder().setNumber(99)))
        .isEmpty();
  }

  private static Set<String> lostBy(Consumer<FileDescriptorProto.Builder> change) {
    FileDescriptorSet before = FileDescriptorSet.newBuilder().addFile(ADMIN).build();
    FileDescriptorSet.Builder now = before.toBuilder();
    change.accept(now.getFileBuilder(0));
    return Shapes.lost(Schemas.facts(before), Schemas.facts(now.build()));
  }

  @Test
  void aBrokenCommandLineIsNoticed() throws ReflectiveOperationException {
    CommandSpec now = CommandTrees.of(getClass().getClassLoader());
    CommandSpec group = now.subcommands().get("group").getCommandSpec();
    group.removeSubcommand("verify");
    CommandSpec create = group.subcommands().get("create").getCommandSpec();
    create.remove(create.findOption("--alpha")).remove(create.findOption("--exclusive"));
    create.addOption(OptionSpec.builder("--exclusive").type(String.class).arity("1").build());
    create.addOption(OptionSpec.builder("--owner").type(String.class).required(true).build());
    create.addOption(OptionSpec.builder("--harmless").build());

    assertThat(CommandTrees.breaks(CommandTrees.of(getClass().getClassLoader()), now))
        .containsExactlyInAnyOrder(
            "copse group verify is gone",
            "copse group create --alpha is gone",
            "copse group create --exclusive takes another number of values",
            "copse group create --owner is newly required");
  }

  @Test
  void aLostConfigKeyOrDefaultIsNoticed() throws IOException {
    String manual = ConfigKeys.manual(Build.TODAY);
    assertThat(ConfigKeys.breaks(manual)).isEmpty();
    for (String key : ConfigKeys.keys(manual).keySet()) {
      assertThat(ConfigKeys.breaks(manual.replace("`" + key + "`", "`" + key + "-old`")))
          .containsExactly(key + "-old is gone");
    }
    assertThat(ConfigKeys.breaks(manual.replace("`7460`", "`7461`")))
        .containsExactly("peer.port has another default");
    assertThat(ConfigKeys.breaks(manual.replace("\naddress:", "\nloopback:")))
        .anyMatch(problem -> problem.startsWith("an example is refused"));
  }

  @Test
  void aLostOrRetypedJsonKeyIsNoticed() {
    Set<String> before = json("{'a': 1, 'list': [{'b': 'x'}], 'c': null}");
    assertThat(json("{'a': 2.5, 'list': [{'b': 'y', 'new': 1}], 'c': 3}")).containsAll(before);
    for (String broken :
        List.of(
            "{'a': '1', 'list': [{'b': 'x'}], 'c': null}",
            "{'a': null, 'list': [{'b': 'x'}], 'c': null}",
            "{'a': 1, 'list': [{'bee': 'x'}], 'c': null}",
            "{'a': 1, 'list': [{'b': 'x'}]}")) {
      assertThat(Shapes.lost(before, json(broken))).as(broken).isNotEmpty();
    }
  }

  private static Set<String> json(String text) {
    return Shapes.ofJson("show", text.replace('\'', '"'), Set.of());
  }

  @Test
  void aLostMetricOrLabelIsNoticed() {
    String scrape = "# TYPE copse_a gauge\ncopse_a{group=\"g\",state=\"up\"} 1.0\n";
    Set<String> before = Shapes.ofMetrics(scrape);
    assertThat(Shapes.ofMetrics(scrape.replace("\"g\"", "\"h\",new=\"1\""))).containsAll(before);
    for (String word : List.of("copse_a", "gauge", "group", "up\"")) {
      assertThat(Shapes.lost(before, Shapes.ofMetrics(scrape.replace(word, "x" + word))))
          .as(word)
          .isNotEmpty();
    }
  }

  @Test
  void aReleaseMissingFromHistoryIsAClearFailure() {
    assertThatThrownBy(new Release("9.9.9", "1".repeat(40))::build)
        .hasMessageContainingAll("release 9.9.9", "git fetch --unshallow");
  }
}
