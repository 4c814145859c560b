package copse.it.fuzz;

import com.code_intelligence.jazzer.api.FuzzedDataProvider;
import com.google.protobuf.ByteString;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Descriptors.OneofDescriptor;
import com.google.protobuf.Message;
import copse.agent.wire.MessageCodec;
import copse.core.value.NodeId;
import copse.proto.peer.v1.Payload;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;

/**
 * Payloads that are sound protobuf with any content, which random bytes seldom are. One that
 * decodes must also survive being relayed.
 */
final class PeerMessages {
  private static final int MAX_DEPTH = 12;
  private static final NodeId HERE = NodeId.parse("10.0.0.1");

  private PeerMessages() {}

  static List<byte[]> seeds() {
    Random random = new Random(1);
    return Stream.generate(() -> new byte[1024]).limit(100).peek(random::nextBytes).toList();
  }

  static void read(FuzzedDataProvider data) {
    Payload payload = (Payload) fill(Payload.newBuilder(), data, 0);
    copse.core.network.Message message;
    try {
      message = MessageCodec.decode(payload, HERE);
    } catch (IllegalArgumentException refused) {
      return;
    }
    Payload relayed = MessageCodec.encode(message);
    if (!MessageCodec.encode(MessageCodec.decode(relayed, HERE)).equals(relayed)) {
      throw new AssertionError("relaying changes " + message);
    }
  }

  private static Message fill(Message.Builder message, FuzzedDataProvider data, int depth) {
    List<FieldDescriptor> fields = new ArrayList<>(message.getDescriptorForType().getFields());
    for (OneofDescriptor choice : message.getDescriptorForType().getOneofs()) {
      fields.removeAll(choice.getFields());
      fields.add(data.pickValue(choice.getFields()));
    }
    for (FieldDescriptor field : depth < MAX_DEPTH ? fields : List.<FieldDescriptor>of()) {
      if (field.isRepeated()) {
        for (int left = data.consumeInt(0, 3); left > 0; left--) {
          message.addRepeatedField(field, value(message, field, data, depth));
        }
      } else if (usually(data)) {
        message.setField(field, value(message, field, data, depth));
      }
    }
    return message.build();
  }

  private static Object value(
      Message.Builder parent, FieldDescriptor field, FuzzedDataProvider data, int depth) {
    boolean tame = usually(data);
    return switch (field.getJavaType()) {
      case MESSAGE -> fill(parent.newBuilderForField(field), data, depth + 1);
      case ENUM ->
          field
              .getEnumType()
              .findValueByNumberCreatingIfUnknown(tame ? data.consumeInt(1, 2) : data.consumeInt());
      case BOOLEAN -> data.consumeBoolean();
      case INT -> tame ? data.pickValue(new int[] {32, 0, 1, 2}) : data.consumeInt();
      case LONG -> tame ? data.pickValue(new long[] {10_000, 0, 1, 2}) : data.consumeLong();
      case FLOAT -> tame ? 1.5f : data.consumeFloat();
      case DOUBLE -> tame ? 1.5 : data.consumeDouble();
      case STRING -> tame ? "g" : data.consumeString(80);
      case BYTE_STRING ->
          ByteString.copyFrom(
              tame
                  ? new byte[] {10, 0, 0, data.consumeByte((byte) 1, (byte) 8)}
                  : data.consumeBytes(data.consumeInt(0, 17)));
    };
  }

  private static boolean usually(FuzzedDataProvider data) {
    return data.consumeInt(0, 63) < 63;
  }
}
