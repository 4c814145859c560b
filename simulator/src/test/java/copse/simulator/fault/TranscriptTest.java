package copse.simulator.fault;

import static copse.simulator.fault.Story.id;
import static copse.simulator.fault.Story.link;
import static org.assertj.core.api.Assertions.assertThat;

import copse.core.api.Effect;
import copse.core.api.Request;
import copse.core.network.Envelope;
import copse.core.network.Message;
import copse.core.protocol.Echo;
import copse.core.protocol.Health;
import copse.core.protocol.Refresh;
import copse.core.value.Algorithm;
import copse.core.value.Bandwidth;
import copse.core.value.Goal;
import copse.core.value.GroupSpec;
import copse.core.value.Stretch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;

/**
 * Whole scenarios, with every message but the refreshes and every transition but the waves'. They
 * are in src/test/resources/transcripts. After a change that is meant, run with -Drewrite.
 */
class TranscriptTest {
  private final List<String> lines = new ArrayList<>();

  @Test
  void create() throws IOException {
    Story story = recorded(new Story("ab bc"));
    note("On the line a - b - c, a is asked for a group of a and c.");
    story.create("g", "ac", "10M");
    compare("create");
  }

  @Test
  void refusedAndAborted() throws IOException {
    Story story = recorded(new Story("ab bc"));
    note("The same, but the kernel of c refuses.");
    story.at('c').failKernel(Duration.ofSeconds(1));
    story.create("g", "ac", "10M");
    compare("abort");
  }

  @Test
  void drain() throws IOException {
    Story story = onATriangle();
    note(
        "On a triangle, g joins a and b directly. That link is drained, so g moves: make-before-break.");
    story.ask('a', new Request.Drain(id('b'), true));
    story.pass(0.02);
    compare("drain");
  }

  @Test
  void repair() throws IOException {
    Story story = onATriangle();
    note("On a triangle, g joins a and b directly. That link is cut.");
    story.cluster.cut(link("ab"));
    story.pass(1);
    compare("repair");
  }

  @Test
  void delete() throws IOException {
    Story story = onATriangle();
    note("On a triangle, g joins a and b directly. It is deleted while the agent of b is down.");
    story.cluster.kill(id('b'));
    story.pass(1);
    story.ask('a', new Request.Delete("g"));
    note("The agent of b returns.");
    story.cluster.start(id('b'));
    story.pass(10);
    compare("delete");
  }

  private Story onATriangle() {
    Story story = new Story("ab bc ac");
    story.cluster.convergeWithin(Duration.ZERO);
    story.create(
        'a',
        "g",
        new GroupSpec(
            story.sites("ab"),
            Bandwidth.parse("10M"),
            Goal.of(Algorithm.LEAN, new Stretch(2)),
            false,
            Optional.empty()));
    story.pass(0.1);
    return recorded(story);
  }

  private Story recorded(Story story) {
    story.cluster.onEachEffect(
        (machine, effect) ->
            line(effect).ifPresent(text -> lines.add(Story.name(machine.id()) + text)));
    return story;
  }

  private static Optional<String> line(Effect effect) {
    if (effect instanceof Effect.Send send && !(send.message() instanceof Refresh)) {
      return Optional.of(
          " > "
              + Story.name(send.neighbour())
              + "  "
              + send.message().kind()
              + detail(send.message()));
    } else if (effect instanceof Effect.Traced traced && !traced.machine().equals("wave")) {
      return Optional.of("        " + traced);
    } else if (effect instanceof Effect.Answer answer) {
      return Optional.of(" answers " + answer.reply().getClass().getSimpleName());
    }
    return Optional.empty();
  }

  private static String detail(Message message) {
    if (message instanceof Envelope envelope) {
      return " for "
          + String.join(", ", envelope.destinations().stream().map(Story::name).toList());
    } else if (message instanceof Health health) {
      return " " + health.condition();
    } else if (message instanceof Echo echo) {
      return echo.refusal().map(why -> " refusing: " + why.describe(Story::name)).orElse("");
    }
    return "";
  }

  private void note(String text) {
    lines.add("# " + text);
  }

  private void compare(String name) throws IOException {
    Path file = Path.of("src/test/resources/transcripts", name + ".txt");
    if (System.getProperty("rewrite") != null) {
      Files.write(file, lines);
    }
    assertThat(String.join("\n", lines) + "\n").isEqualTo(Files.readString(file));
  }
}
