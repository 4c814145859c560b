package copse.agent.wire;

import com.google.protobuf.Descriptors.EnumValueDescriptor;
import com.google.protobuf.Message;
import java.util.List;

/** Tells what a later release may have written from what is malformed. */
final class LaterRelease {
  private LaterRelease() {}

  /** Whether a value holds, at any depth, a field or an enum value that the schema here lacks. */
  static boolean shows(Object value) {
    if (value instanceof Message message) {
      return !message.getUnknownFields().asMap().isEmpty()
          || message.getAllFields().values().stream().anyMatch(LaterRelease::shows);
    } else if (value instanceof List<?> repeated) {
      return repeated.stream().anyMatch(LaterRelease::shows);
    }
    return value instanceof EnumValueDescriptor constant
        && constant.getType().findValueByNumber(constant.getNumber()) == null;
  }
}
