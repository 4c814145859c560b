package copse.core.value;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import copse.core.api.Edit;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

class PoliceTest {
  private static final Bandwidth RATE = Bandwidth.parse("4M");
  private static final Edit RERATE =
      new Edit.Rerate(new RateUpdate(Optional.of(RATE), new TreeMap<>()), RateUpdate.NONE);
  private static final GroupSpec SHARED =
      new GroupSpec(
          List.of(member("10.0.0.1"), member("10.0.0.2")),
          RATE,
          Goal.of(Algorithm.LEAN, Stretch.DEFAULT),
          false,
          Optional.empty());
  private static final GroupSpec POLICED = RERATE.applyTo(SHARED).withPolice(true);

  private static Member member(String address) {
    return Member.loopback(NodeId.parse(address));
  }

  @Test
  void otherChangesKeepIt() {
    List<Edit> edits =
        List.of(
            RERATE,
            new Edit.Join(List.of(member("10.0.0.3"))),
            new Edit.Update(SHARED, Set.of(GroupSetting.PRIORITY)));

    assertThat(edits).allMatch(edit -> edit.applyTo(POLICED).police());
  }

  @Test
  void aPolicedGroupIsNotResizedToOneBandwidth() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> new Edit.Resize(RATE).applyTo(POLICED))
        .withMessageContaining("--unset police");
  }

  @Test
  void oneUpdateMayChangeBothTheKindOfRateAndThePolicing() {
    Set<GroupSetting> all = Set.of(GroupSetting.values());

    assertThat(new Edit.Update(SHARED, all).applyTo(POLICED)).isEqualTo(SHARED);
    assertThat(new Edit.Update(POLICED, all).applyTo(SHARED)).isEqualTo(POLICED);
  }
}
