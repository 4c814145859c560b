package copse.deploy;

import static org.objectweb.asm.Opcodes.F_SAME;
import static org.objectweb.asm.commons.GeneratorAdapter.ADD;
import static org.objectweb.asm.commons.GeneratorAdapter.EQ;
import static org.objectweb.asm.commons.GeneratorAdapter.MUL;
import static org.objectweb.asm.commons.GeneratorAdapter.NE;

import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Label;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;
import org.objectweb.asm.commons.Method;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.RecordComponentNode;

/**
 * Writes out the {@code equals} and {@code hashCode} that javac leaves records to link at run time.
 * Their results stay the same.
 *
 * <p>Linking one costs milliseconds at its first call, which for many records comes in a failover.
 * And without the optimizing compiler, which an agent does not use, every later call is several
 * times slower than plain code.
 */
public final class RecordDesugarer {
  private static final String BOOTSTRAP = "java/lang/runtime/ObjectMethods";
  private static final Type OBJECT = Type.getType(Object.class);
  private static final Map<Type, Class<?>> WRAPPERS =
      Map.of(
          Type.BOOLEAN_TYPE, Boolean.class,
          Type.BYTE_TYPE, Byte.class,
          Type.CHAR_TYPE, Character.class,
          Type.SHORT_TYPE, Short.class,
          Type.INT_TYPE, Integer.class,
          Type.LONG_TYPE, Long.class,
          Type.FLOAT_TYPE, Float.class,
          Type.DOUBLE_TYPE, Double.class);

  private final Type record;
  private final List<RecordComponentNode> components;
  private final GeneratorAdapter code;

  private RecordDesugarer(ClassNode owner, MethodNode method) {
    record = Type.getObjectType(owner.name);
    components = Objects.requireNonNullElse(owner.recordComponents, List.of());
    method.instructions.clear();
    method.localVariables = null;
    code = new GeneratorAdapter(method, method.access, method.name, method.desc);
  }

  /** Changes the given jars in place. */
  public static void main(String[] jars) throws IOException {
    for (String jar : jars) {
      try (FileSystem zip = FileSystems.newFileSystem(Path.of(jar));
          Stream<Path> entries = Files.walk(zip.getPath("/"))) {
        for (Path entry : entries.filter(each -> each.toString().endsWith(".class")).toList()) {
          ClassReader file = new ClassReader(Files.readAllBytes(entry));
          if (file.getSuperName().equals(Type.getInternalName(Record.class))) {
            Files.write(entry, desugar(file));
          }
        }
      }
    }
  }

  private static byte[] desugar(ClassReader file) {
    ClassNode record = new ClassNode();
    file.accept(record, 0);
    for (MethodNode method : record.methods) {
      if (method.name.equals("equals") && isLinkedAtRunTime(method)) {
        new RecordDesugarer(record, method).writeEquals();
      } else if (method.name.equals("hashCode") && isLinkedAtRunTime(method)) {
        new RecordDesugarer(record, method).writeHashCode();
      }
    }
    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    record.accept(writer);
    return writer.toByteArray();
  }

  private static boolean isLinkedAtRunTime(MethodNode method) {
    return Arrays.stream(method.instructions.toArray())
        .anyMatch(
            each ->
                each instanceof InvokeDynamicInsnNode call
                    && call.bsm.getOwner().equals(BOOTSTRAP));
  }

  private void writeEquals() {
    Label same = new Label();
    Label different = new Label();
    code.loadThis();
    code.loadArg(0);
    code.ifCmp(OBJECT, EQ, same);
    code.loadArg(0);
    code.instanceOf(record);
    code.ifZCmp(EQ, different);
    for (RecordComponentNode component : components) {
      Type type = Type.getType(component.descriptor);
      code.loadThis();
      code.getField(record, component.name, type);
      code.loadArg(0);
      code.checkCast(record);
      code.getField(record, component.name, type);
      if (WRAPPERS.containsKey(type)) {
        call(WRAPPERS.get(type), "compare", Type.INT_TYPE, type, type);
        code.ifZCmp(NE, different);
      } else {
        call(Objects.class, "equals", Type.BOOLEAN_TYPE, OBJECT, OBJECT);
        code.ifZCmp(EQ, different);
      }
    }
    returnAt(same, true);
    returnAt(different, false);
  }

  private void writeHashCode() {
    code.push(0);
    for (RecordComponentNode component : components) {
      Type type = Type.getType(component.descriptor);
      code.push(31);
      code.math(MUL, Type.INT_TYPE);
      code.loadThis();
      code.getField(record, component.name, type);
      if (WRAPPERS.containsKey(type)) {
        call(WRAPPERS.get(type), "hashCode", Type.INT_TYPE, type);
      } else {
        call(Objects.class, "hashCode", Type.INT_TYPE, OBJECT);
      }
      code.math(ADD, Type.INT_TYPE);
    }
    code.returnValue();
  }

  private void call(Class<?> owner, String name, Type result, Type... parameters) {
    code.invokeStatic(Type.getType(owner), new Method(name, result, parameters));
  }

  private void returnAt(Label label, boolean result) {
    code.mark(label);
    code.getDelegate().visitFrame(F_SAME, 0, null, 0, null);
    code.push(result);
    code.returnValue();
  }
}
