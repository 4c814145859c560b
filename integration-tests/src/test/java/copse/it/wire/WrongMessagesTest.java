package copse.it.wire;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import copse.agent.wire.MessageCodec;
import copse.core.api.Effect;
import copse.core.api.Event;
import copse.core.value.NodeId;
import copse.proto.peer.v1.Payload;
import copse.simulator.fault.FaultRun;
import copse.simulator.fault.Machine;
import copse.simulator.fault.Tap;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

/**
 * An exception in the core stops the agent, so no message that decodes may cause one. Here messages
 * of the fault simulation get a field from another message, which keeps them plausible.
 */
class WrongMessagesTest {
  private static final int SEEDS = Integer.getInteger("seeds", 300);

  private final SplittableRandom random = new SplittableRandom(1);
  private final Map<FieldDescriptor, List<Object>> seen = new HashMap<>();
  private int delivered;

  @Test
  void noneBreaksTheCore() {
    Tap garbling =
        new Tap() {
          @Override
          public Event toNode(Machine machine, Event event) {
            return event instanceof Event.Received received && random.nextInt(10) == 0
                ? garble(received, machine.id())
                : event;
          }

          @Override
          public List<Effect> fromNode(Machine machine, List<Effect> effects) {
            effects.stream()
                .filter(Effect.Send.class::isInstance)
                .forEach(send -> MessageCodec.encode(((Effect.Send) send).message()));
            return effects;
          }
        };
    for (long seed = 0; seed < SEEDS; seed++) {
      seen.clear();
      new FaultRun(seed, garbling, line -> {}).runUnjudged();
    }

    assertThat(delivered).isGreaterThan(10 * SEEDS);
  }

  private Event garble(Event.Received received, NodeId receiver) {
    Payload wire = MessageCodec.encode(received.message());
    remember(wire);
    try {
      Event wrong =
          new Event.Received(
              received.neighbour(), MessageCodec.decode((Payload) mutate(wire), receiver));
      delivered++;
      return wrong;
    } catch (IllegalArgumentException refused) {
      return received;
    }
  }

  private void remember(Object value) {
    if (value instanceof List<?> repeated) {
      repeated.forEach(this::remember);
    } else if (value instanceof Message message) {
      message
          .getAllFields()
          .forEach(
              (field, inner) -> {
                seen.computeIfAbsent(field, first -> new ArrayList<>()).add(inner);
                remember(inner);
              });
    }
  }

  private Message mutate(Message message) {
    List<FieldDescriptor> fields =
        random.nextInt(8) == 0
            ? message.getDescriptorForType().getFields()
            : List.copyOf(message.getAllFields().keySet());
    if (fields.isEmpty()) {
      return message;
    }
    FieldDescriptor field = any(fields);
    Object value = message.getField(field);
    Message.Builder changed = message.toBuilder();
    if (value instanceof Message inner && random.nextInt(5) > 0) {
      changed.setField(field, mutate(inner));
    } else if (value instanceof List<?> items && !items.isEmpty() && random.nextBoolean()) {
      Object item = any(items);
      changed.setRepeatedField(
          field,
          random.nextInt(items.size()),
          item instanceof Message inner ? mutate(inner) : item);
    } else if (seen.containsKey(field) && random.nextInt(5) > 0) {
      changed.setField(field, any(seen.get(field)));
    } else {
      changed.clearField(field);
    }
    return changed.build();
  }

  private <T> T any(List<T> items) {
    return items.get(random.nextInt(items.size()));
  }
}
