package copse.core;

import static com.tngtech.archunit.base.DescribedPredicate.describe;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.time.Duration;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

/** The core is a pure state machine, or a seed would not replay. */
class ArchitectureTest {
  private static final JavaClasses CORE =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("copse.core");

  @Test
  void usesTheJdkAlone() {
    classes()
        .should()
        .onlyDependOnClassesThat()
        .resideInAnyPackage("copse.core..", "java..", "org.jspecify..", "")
        .check(CORE);
  }

  @Test
  void hasNoThreadSocketOrFile() {
    noClasses()
        .should()
        .dependOnClassesThat()
        .haveNameMatching(
            "java\\.lang\\.(Thread|Process).*|java\\.util\\.(concurrent\\..*|Timer)|java\\.net\\..*Socket.*|java\\.nio\\.(channels|file)\\..*|java\\.io\\.File.*")
        .check(CORE);
  }

  @Test
  void hasNoClock() {
    noClasses()
        .should()
        .callMethodWhere(
            describe(
                "reads a clock of java.time",
                call ->
                    call.getTargetOwner().getPackageName().equals("java.time")
                        && Set.of("now", "systemDefault").contains(call.getName())))
        .orShould()
        .callMethod(System.class, "nanoTime")
        .orShould()
        .callMethod(System.class, "currentTimeMillis")
        .orShould()
        .dependOnClassesThat()
        .haveNameMatching("java\\.time\\.Clock|java\\.util\\.Date")
        .check(CORE);
  }

  @Test
  void hasNoUnseededRandomness() {
    noClasses()
        .should()
        .callConstructor(Random.class)
        .orShould()
        .callConstructor(SplittableRandom.class)
        .orShould()
        .callMethod(Math.class, "random")
        .orShould()
        .dependOnClassesThat()
        .haveNameMatching("java\\.security\\..*|java\\.util\\.UUID")
        .check(CORE);
  }

  @Test
  void timeOutsStandTogether() {
    noClasses()
        .that()
        .haveNameNotMatching(".*\\.(Timeouts|Limits|Birth)")
        .should()
        .callMethodWhere(
            describe(
                "makes a duration other than a measured one, in nanoseconds",
                call ->
                    call.getTargetOwner().isEquivalentTo(Duration.class)
                        && call.getName().startsWith("of")
                        && !call.getName().equals("ofNanos")))
        .check(CORE);
  }
}
