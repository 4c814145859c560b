package copse.bench.lab;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class KernelStateTest {
  private static final String ROOT = "dev eth1 root classid c05e:1 htb rate 1Gbit";
  private static final String LEAF = "dev eth1 parent c05e:1 classid c05e:10 htb rate 1Mbit";

  @Test
  void aScriptHoldsOnlyWhatWasAdded() {
    KernelState before =
        new KernelState(
            List.of(ROOT), Map.of("ports", List.of("eth1"), "groups", List.of()), List.of("rule"));
    KernelState after =
        new KernelState(
            List.of(ROOT, LEAF),
            Map.of("ports", List.of("eth1"), "groups", List.of("c05e:10", "c05e:11")),
            List.of("rule"));

    KernelState change = after.since(before);

    assertThat(change.tc("add")).isEqualTo("class add " + LEAF + "\n");
    assertThat(change.nft("add")).isEqualTo("add element inet copse groups { c05e:10, c05e:11 }\n");
    assertThat(change.routing()).isEmpty();
    assertThat(after.size() - before.size()).isEqualTo(3);
  }
}
