package copse.it.upgrade;

import com.google.protobuf.DescriptorProtos.DescriptorProto;
import com.google.protobuf.DescriptorProtos.EnumDescriptorProto;
import com.google.protobuf.DescriptorProtos.FieldDescriptorProto;
import com.google.protobuf.DescriptorProtos.FileDescriptorProto;
import com.google.protobuf.DescriptorProtos.FileDescriptorSet;
import com.google.protobuf.DescriptorProtos.FileOptions;
import com.google.protobuf.DescriptorProtos.MethodDescriptorProto;
import com.google.protobuf.DescriptorProtos.ServiceDescriptorProto;
import java.io.IOException;
import java.lang.reflect.Method;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;

/** The .proto files as statements, each of which must stay true in every later release. */
final class Schemas {
  private final Set<String> facts = new TreeSet<>();

  private Schemas() {}

  /** The files as protoc compiled them into the build's {@code proto} module. */
  static FileDescriptorSet of(Build build) throws IOException, ReflectiveOperationException {
    Path module =
        build.jars().stream()
            .filter(jar -> jar.getFileName().toString().startsWith("copse-proto-"))
            .findFirst()
            .orElseThrow();
    FileDescriptorSet.Builder files = FileDescriptorSet.newBuilder();
    try (URLClassLoader classes = build.classes();
        JarFile jar = new JarFile(module.toFile())) {
      for (String entry : jar.stream().map(JarEntry::getName).toList()) {
        if (!entry.endsWith(".class") || entry.contains("$")) {
          continue;
        }
        String name = entry.substring(0, entry.lastIndexOf('.')).replace('/', '.');
        for (Method method : classes.loadClass(name).getDeclaredMethods()) {
          if (method.getName().equals("getDescriptor")
              && method.getReturnType().getSimpleName().equals("FileDescriptor")) {
            byte[] file = (byte[]) call(call(method.invoke(null), "toProto"), "toByteArray");
            files.addFile(FileDescriptorProto.parseFrom(file));
          }
        }
      }
    }
    return files.build();
  }

  private static Object call(Object target, String method) throws ReflectiveOperationException {
    return target.getClass().getMethod(method).invoke(target);
  }

  static Set<String> facts(FileDescriptorSet files) {
    Schemas schemas = new Schemas();
    files.getFileList().forEach(schemas::addFile);
    return schemas.facts;
  }

  private void addFile(FileDescriptorProto file) {
    FileOptions java = file.getOptions();
    add(
        "%s is %s, and in Java %s.%s, with multiple files %s",
        file.getName(),
        file.getSyntax(),
        java.getJavaPackage(),
        java.getJavaOuterClassname(),
        java.getJavaMultipleFiles());
    file.getMessageTypeList().forEach(type -> add("%s has %s", file.getName(), type.getName()));
    addTypes(file.getPackage(), file.getMessageTypeList(), file.getEnumTypeList());
    for (ServiceDescriptorProto service : file.getServiceList()) {
      for (MethodDescriptorProto call : service.getMethodList()) {
        add(
            "rpc %s.%s/%s(%s%s) returns (%s%s)",
            file.getPackage(),
            service.getName(),
            call.getName(),
            call.getClientStreaming() ? "stream " : "",
            call.getInputType(),
            call.getServerStreaming() ? "stream " : "",
            call.getOutputType());
      }
    }
  }

  private void addTypes(
      String scope, List<DescriptorProto> messages, List<EnumDescriptorProto> enums) {
    for (EnumDescriptorProto type : enums) {
      type.getValueList()
          .forEach(
              value ->
                  add("%s.%s.%s = %d", scope, type.getName(), value.getName(), value.getNumber()));
    }
    for (DescriptorProto message : messages) {
      String name = scope + "." + message.getName();
      add("message %s", name);
      message.getFieldList().forEach(field -> addField(name, message, field));
      addTypes(name, message.getNestedTypeList(), message.getEnumTypeList());
    }
  }

  private void addField(String scope, DescriptorProto message, FieldDescriptorProto field) {
    add(
        "%s.%s = %d is %s %s%s%s%s",
        scope,
        field.getName(),
        field.getNumber(),
        field.getLabel(),
        field.getType(),
        field.getTypeName(),
        field.hasOneofIndex() ? " in " + message.getOneofDecl(field.getOneofIndex()).getName() : "",
        field.hasJsonName() ? " as " + field.getJsonName() : "");
  }

  private void add(String format, Object... values) {
    facts.add(format.formatted(values));
  }
}
