package copse.deploy;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Constructor;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RecordDesugarerTest {
  private static final Object[] VALUES = {true, (byte) 1, 'c', (short) 2, 3, 4L, 0f, 0d, "text"};
  private static final Object[] OTHERS = {
    false, (byte) -1, 'd', (short) -2, -3, 1L << 40, Float.NaN, -0d, null
  };

  private static URLClassLoader desugared;

  public record Every(
      boolean z, byte b, char c, short s, int i, long j, float f, double d, String text) {}

  public record Empty() {}

  public record Caseless(String text) {
    @Override
    public boolean equals(Object other) {
      return other instanceof Caseless that && text.equalsIgnoreCase(that.text);
    }

    @Override
    public int hashCode() {
      return text.length();
    }
  }

  @BeforeAll
  static void desugar(@TempDir Path folder) throws IOException {
    Path jar = folder.resolve("records.jar");
    try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(jar))) {
      for (Class<?> type : List.of(Every.class, Empty.class, Caseless.class)) {
        out.putNextEntry(new JarEntry(fileOf(type)));
        out.write(bytes(type.getClassLoader(), type));
      }
    }
    RecordDesugarer.main(new String[] {jar.toString()});
    desugared = new URLClassLoader(new URL[] {jar.toUri().toURL()}, null);
  }

  @AfterAll
  static void close() throws IOException {
    desugared.close();
  }

  @Test
  void everyKindOfComponentComparesAndHashesAsBefore() throws ReflectiveOperationException {
    List<Object[]> variants = new ArrayList<>(List.of(VALUES, OTHERS));
    for (int changed = 0; changed < VALUES.length; changed++) {
      Object[] variant = VALUES.clone();
      variant[changed] = OTHERS[changed];
      variants.add(variant);
    }
    for (Object[] one : variants) {
      assertThat(after(Every.class, one).hashCode()).isEqualTo(make(Every.class, one).hashCode());
      for (Object[] other : variants) {
        assertThat(after(Every.class, one).equals(after(Every.class, other)))
            .as("%s and %s", Arrays.toString(one), Arrays.toString(other))
            .isEqualTo(make(Every.class, one).equals(make(Every.class, other)));
      }
    }
  }

  @Test
  void aRecordWithoutComponentsEqualsOnlyItsOwnKind() throws ReflectiveOperationException {
    Object empty = after(Empty.class);
    assertThat(empty).isEqualTo(after(Empty.class)).isNotEqualTo(after(Every.class, VALUES));
    assertThat(empty.equals(null)).isFalse();
  }

  @Test
  void methodsThatTheSourceDeclaresAreKept() throws ReflectiveOperationException {
    assertThat(after(Caseless.class, "a"))
        .isEqualTo(after(Caseless.class, "A"))
        .hasSameHashCodeAs(after(Caseless.class, "A"));
  }

  @Test
  void theJarHoldsTheWrittenOutMethods() throws IOException {
    assertThat(new String(bytes(Every.class.getClassLoader(), Every.class), ISO_8859_1))
        .doesNotContain("java/util/Objects");
    assertThat(new String(bytes(desugared, Every.class), ISO_8859_1)).contains("java/util/Objects");
  }

  private static Object after(Class<?> type, Object... values) throws ReflectiveOperationException {
    return make(desugared.loadClass(type.getName()), values);
  }

  private static Object make(Class<?> type, Object... values) throws ReflectiveOperationException {
    Constructor<?> canonical = type.getConstructors()[0];
    return canonical.newInstance(values);
  }

  private static byte[] bytes(ClassLoader loader, Class<?> type) throws IOException {
    try (InputStream file = loader.getResourceAsStream(fileOf(type))) {
      return file.readAllBytes();
    }
  }

  private static String fileOf(Class<?> type) {
    return type.getName().replace('.', '/') + ".class";
  }
}
