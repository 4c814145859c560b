package copse.agent.wire;

import com.google.protobuf.Descriptors.EnumValueDescriptor;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import com.google.protobuf.UnknownFieldSet;
import copse.core.value.UnknownFields;
import java.util.List;

/** What a later release may have written: told from what is malformed, and kept. */
public final class LaterRelease {
  private static final int MOST_KEPT_BYTES = 16 << 10;

  private LaterRelease() {}

  /** The fields of a message itself that the schema here lacks. */
  static UnknownFields kept(Message wire) {
    UnknownFieldSet fields = wire.getUnknownFields();
    ValueCodec.require(
        fields.getSerializedSize() <= MOST_KEPT_BYTES, "unknown settings are too large");
    return fields.isEmpty() ? UnknownFields.NONE : UnknownFields.of(fields.toByteArray());
  }

  static UnknownFieldSet encode(UnknownFields kept) {
    try {
      return kept.isEmpty()
          ? UnknownFieldSet.getDefaultInstance()
          : UnknownFieldSet.parseFrom(kept.bytes());
    } catch (InvalidProtocolBufferException impossible) {
      throw new AssertionError("kept fields were parsed before", impossible);
    }
  }

  /** Whether a value holds, at any depth, a field or an enum value that the schema here lacks. */
  public static boolean shows(Object value) {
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
