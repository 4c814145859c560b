package copse.allocator;

import static org.assertj.core.api.Assertions.assertThat;

import copse.core.api.Reservation;
import copse.core.value.Bandwidth;
import copse.core.value.MemberCounters;
import copse.core.value.Selector;
import java.io.IOException;
import java.net.DatagramSocket;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class MemberRateTest extends Conference {
  private static final Optional<Bandwidth> ONE_MBIT = Optional.of(Bandwidth.parse("1mbit"));

  @Test
  void whatAMemberSendsOverItsRateNeverReachesTheSharedClass() throws Exception {
    startAll();
    program(GROUP, Selector.UNICAST, a.member(), b.member(), c.member());
    a.route(c, b);
    b.program(GROUP, atB(ONE_MBIT));

    try (Load excess = Load.datagrams(b, c, 1000)) {
      excess.awaitBytes(50_000);
      a.deliver(200, a.v4(), c, c.v4());

      assertThat(b.drops("to3", 0x10)).isZero();
      assertThat(b.backlogBytes("to3", 0x10)).isZero();
      assertThat(b.drops("to3", 0x2010)).isPositive();
    }
    MemberCounters counted = b.metered(GROUP);
    assertThat(counted.excessBytes()).isBetween(counted.sentBytes() / 2, counted.sentBytes());
    assertThat(b.sh("tc class show dev to3"))
        .containsPattern("c05e:4010 .*rate 4Mbit .*ceil 20Mbit")
        .containsPattern("c05e:10 .*rate 3Mbit .*ceil 20Mbit")
        .containsPattern("c05e:2010 .*rate 1Mbit .*ceil 1Mbit");
  }

  @Test
  void aKeyFrameOfAQuarterSecondIsWhole() throws IOException {
    startAll();
    b.program(GROUP, atB(Optional.of(Bandwidth.parse("4mbit"))));
    DatagramSocket camera = b.socket(b.v4(), 0);
    DatagramSocket screen = c.socket(c.v4(), 0);
    screen.setReceiveBufferSize(1 << 20);

    for (int i = 0; i < 90; i++) {
      Router.send(camera, screen, 1350);
    }

    assertThat(heard(screen, 90)).hasSize(90);
  }

  @Test
  void theClassesFollowAChangeToMembersRatesAndBackAndSurviveARestart() {
    startAll();
    b.program(GROUP, atB(Optional.empty()));
    List<String> oneRate = b.kernel();

    b.program(GROUP, atB(ONE_MBIT));
    List<String> ownRates = b.kernel();
    b.restart("20mbit", Map.of(GROUP, atB(ONE_MBIT)));
    assertThat(b.kernel()).isEqualTo(ownRates).isNotEqualTo(oneRate);
    b.sh("tc class del dev to3 classid c05e:2010; tc class del dev to3 classid c05e:10");
    eventually(() -> assertThat(b.kernel()).isEqualTo(ownRates));
    assertThat(b.allocator.inspect(GROUP).join()).isEmpty();

    b.program(GROUP, atB(Optional.empty()));
    assertThat(b.kernel()).isEqualTo(oneRate);
  }

  private Reservation atB(Optional<Bandwidth> send) {
    return inRow(
        b, List.of(a, b, c), List.of(a.member(), b.member(), c.member()), Selector.UNICAST, send);
  }
}
