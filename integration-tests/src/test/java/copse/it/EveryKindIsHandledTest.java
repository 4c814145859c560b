package copse.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.InstanceofCheck;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaCodeUnit;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import copse.core.network.Message;
import copse.core.search.Step;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

/**
 * Java 17 cannot check a switch over types, so this does. A method that tells two kinds of a family
 * apart must name them all, and so fails here when a kind is added. A family is a sealed interface,
 * or one of the messages' interfaces, which span packages and so cannot be sealed.
 */
class EveryKindIsHandledTest {
  private static final Set<String> UNSEALED =
      Set.of(
          Message.Direct.class.getName(), Message.Routed.class.getName(), Message.class.getName());

  private static final JavaClasses MAIN =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .withImportOption(file -> !file.contains("/copse/proto/"))
          .importPackages("copse");

  sealed interface Fruit {}

  record Apple() implements Fruit {}

  record Pear() implements Fruit {}

  record Plum() implements Fruit {}

  static final class Grocer {
    int price(Fruit fruit) {
      return fruit instanceof Apple ? 1 : fruit instanceof Pear ? 2 : 3;
    }
  }

  @Test
  void everyChainOfInstanceofNamesAllKinds() {
    assertThat(omissions(MAIN)).isEmpty();
  }

  @Test
  void aChainThatEndsInADefaultIsFound() {
    assertThat(
            omissions(
                new ClassFileImporter()
                    .importClasses(Grocer.class, Fruit.class, Apple.class, Pear.class, Plum.class)))
        .containsExactly("Grocer.price lacks [Plum]");
  }

  /** The steps of a search are spread over several codecs. */
  @Test
  void everyStepOfASearchHasAnEncoding() {
    Set<JavaClass> encoded =
        MAIN.stream()
            .filter(type -> type.getPackageName().equals("copse.agent.wire"))
            .flatMap(type -> type.getInstanceofChecks().stream())
            .map(InstanceofCheck::getRawType)
            .collect(Collectors.toSet());
    assertThat(encoded).containsAll(MAIN.get(Step.class).getAllSubclasses());
  }

  private static List<String> omissions(JavaClasses classes) {
    List<JavaClass> families =
        classes.stream()
            .filter(
                type ->
                    type.isInterface()
                        && (UNSEALED.contains(type.getName()) || type.reflect().isSealed()))
            .toList();
    return classes.stream()
        .flatMap(type -> type.getCodeUnits().stream())
        .flatMap(method -> omission(method, families).stream())
        .sorted()
        .toList();
  }

  /** A method is held to the smallest family that has the most of the kinds it names. */
  private static Optional<String> omission(JavaCodeUnit method, List<JavaClass> families) {
    Set<JavaClass> named =
        method.getInstanceofChecks().stream()
            .map(InstanceofCheck::getRawType)
            .collect(Collectors.toSet());
    Function<JavaClass, Long> namedOf =
        family -> family.getAllSubclasses().stream().filter(named::contains).count();
    return families.stream()
        .filter(family -> namedOf.apply(family) >= 2)
        .max(
            Comparator.comparing(namedOf)
                .thenComparing(family -> -family.getAllSubclasses().size()))
        .map(
            family ->
                family.getAllSubclasses().stream()
                    .filter(
                        kind ->
                            !kind.isInterface()
                                && named.stream()
                                    .noneMatch(type -> kind.isAssignableTo(type.getName())))
                    .map(JavaClass::getSimpleName)
                    .sorted()
                    .toList())
        .filter(missing -> !missing.isEmpty())
        .map(
            missing ->
                method.getOwner().getSimpleName() + "." + method.getName() + " lacks " + missing);
  }
}
