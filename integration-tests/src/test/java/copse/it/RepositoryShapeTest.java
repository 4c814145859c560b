package copse.it;

import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.mapping;
import static java.util.stream.Collectors.toList;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Rules for the main code of all modules together. What protoc generates is named by the wire. */
class RepositoryShapeTest {
  private static final List<String> EXEMPT = List.of("proto");

  private static final JavaClasses MAIN =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .withImportOption(
              file -> EXEMPT.stream().noneMatch(name -> file.contains("/copse/" + name + "/")))
          .importPackages("copse");

  @Test
  void packagesFormNoCycle() {
    slices().matching("copse.(**)").should().beFreeOfCycles().check(MAIN);
  }

  @Test
  void noClassNameIsUsedTwice() {
    Map<String, List<String>> packagesByName =
        MAIN.stream()
            .filter(type -> type.isTopLevelClass() && !type.getName().endsWith("package-info"))
            .collect(
                groupingBy(JavaClass::getSimpleName, mapping(JavaClass::getPackageName, toList())));
    assertThat(packagesByName.entrySet()).filteredOn(name -> name.getValue().size() > 1).isEmpty();
  }

  @Test
  void noModuleEscapesTheseRules() throws IOException {
    try (Stream<Path> modules = Files.list(Path.of(".."))) {
      List<String> packages =
          modules
              .map(module -> module.resolve("src/main/java/copse"))
              .filter(Files::isDirectory)
              .flatMap(root -> Stream.of(root.toFile().list()))
              .filter(name -> !EXEMPT.contains(name))
              .toList();
      assertThat(packages).isNotEmpty().allMatch(name -> MAIN.containPackage("copse." + name));
    }
  }
}
