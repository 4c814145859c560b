package copse.allocator.classify;

import static org.assertj.core.api.Assertions.assertThat;

import copse.core.value.Address;
import copse.core.value.Match;
import copse.core.value.Prefix;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class LayersTest {
  @Test
  void innerPrefixesLieHigherWhateverTheOrderOfComingAndGoing() {
    Random random = new Random(1);
    Layers layers = new Layers();
    List<Range> held = new ArrayList<>();
    for (int step = 0; step < 3000; step++) {
      if (held.size() > random.nextInt(40)) {
        layers.release(held.remove(random.nextInt(held.size())));
        continue;
      }
      int length = 16 + random.nextInt(17);
      Range range =
          Range.source(new Prefix(Address.v4(random.nextInt(1 << 9) << 7).masked(length), length));
      layers.acquire(range, Layers.GROUND);
      held.add(range);

      for (Range other : held) {
        if (other.span().overlaps(range.span())) {
          assertThat(Integer.compare(layers.of(range).height(), layers.of(other).height()))
              .as("%s and %s", range.label(), other.label())
              .isEqualTo(Integer.compare(range.length(), other.length()));
        }
      }
    }
    held.forEach(layers::release);
    assertThat(layers.all()).isEmpty();
  }

  @Test
  void portsShareALayerUnlessTheyOverlap() {
    Layers layers = new Layers();
    List<Range> ranges =
        Stream.of("udp:10-20", "udp:21-30", "tcp:10-20", "udp:15-25")
            .map(match -> Range.of((Match.Ports) Match.parse(match)))
            .toList();

    ranges.forEach(range -> layers.acquire(range, Layers.GROUND));

    assertThat(ranges.stream().map(range -> layers.of(range).height()))
        .containsExactly(128, 128, 128, 129);
  }
}
