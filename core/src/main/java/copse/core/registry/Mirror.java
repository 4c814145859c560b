package copse.core.registry;

import copse.core.api.Effect;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Timeouts;
import copse.core.value.GroupId;
import copse.core.value.Invariant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Keeps a copy of each group's value outside the node, in the kernel or on disk, up to date. */
final class Mirror<T> {

  private final NodeContext context;
  private final Writer<T> writer;
  private final Map<GroupId, Write> latest = new HashMap<>();

  /** Makes the effect that writes a value, or removes it. */
  interface Writer<T> {
    Effect write(long ticket, GroupId group, Optional<T> value);
  }

  private final class Write {
    final Optional<T> value;
    final List<Consumer<List<String>>> waiting = new ArrayList<>(0);
    @Nullable List<String> problems;

    Write(Optional<T> value) {
      this.value = value;
    }
  }

  Mirror(NodeContext context, Writer<T> writer) {
    this.context = context;
    this.writer = writer;
  }

  /** Records a value that is out there already. */
  void assume(GroupId group, T value) {
    Write write = new Write(Optional.of(value));
    write.problems = List.of();
    latest.put(group, write);
  }

  void set(GroupId group, Optional<T> value) {
    Write last = latest.get(group);
    if (last == null ? value.isPresent() : !last.value.equals(value)) {
      start(group, value);
    }
  }

  /** Hands over the problems of the group's latest write, once that has ended. */
  void whenWritten(GroupId group, Consumer<List<String>> then) {
    Write last = latest.get(group);
    List<String> problems = last == null ? List.of() : last.problems;
    if (problems != null) {
      then.accept(problems);
    } else if (last != null) {
      last.waiting.add(then);
    }
  }

  private void start(GroupId group, Optional<T> value) {
    Write write = new Write(value);
    latest.put(group, write);
    context.await(
        ticket -> writer.write(ticket, group, value), problems -> ended(group, write, problems));
  }

  private void ended(GroupId group, Write write, List<String> problems) {
    Invariant.holds(write.problems == null, "a write ends once");
    write.problems = problems;
    if (!problems.isEmpty()) {
      context
          .scheduler()
          .after(
              Timeouts.WRITE,
              () -> {
                if (write.equals(latest.get(group))) {
                  start(group, write.value);
                }
              });
    } else if (write.value.isEmpty()) {
      latest.remove(group, write);
    }
    write.waiting.forEach(then -> then.accept(problems));
    write.waiting.clear();
  }
}
