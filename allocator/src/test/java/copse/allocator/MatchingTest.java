package copse.allocator;

import static org.assertj.core.api.Assertions.assertThat;

import copse.core.value.GroupId;
import copse.core.value.Member;
import copse.core.value.Prefix;
import copse.core.value.Selector;
import java.io.IOException;
import java.net.DatagramSocket;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MatchingTest extends Conference {
  private static final GroupId ALL = group("all");
  private static final GroupId OTHER = group("other");

  @BeforeEach
  void start() {
    startAll();
    program(ALL, Selector.UNICAST, site(a), site(c));
  }

  @ParameterizedTest
  @CsvSource({
    "udp:5004-5010, 4000, 5004, 0, video",
    "udp:5004-5010, 4000, 5010, 0, video",
    "udp:5004-5010, 5007, 4000, 0, video",
    "udp:5004-5010, 5003, 5011, 0, all",
    "udp:5004-5010, 5004, 6000, 0, other",
    "udp:5004-5010, 6000, 5004, 0, video",
    "udp:65000-65535, 4000, 65535, 0, video",
    "tcp:5004, 5004, 5004, 0, all",
    "udp, 4000, 4001, 0, video",
    "tcp, 4000, 4001, 0, all",
    "dscp:ef, 4000, 4001, 46, video",
    "dscp:ef, 4000, 4001, 34, all"
  })
  void theNarrowestGroupCarriesEveryFragment(
      String match, int from, int to, int dscp, String carrier) throws IOException {
    program(GROUP, selector(List.of(match)), site(a), site(c));
    program(OTHER, selector(List.of("udp:6000")), site(a), site(c));

    for (boolean v4 : List.of(true, false)) {
      DatagramSocket sender = host(a).socket(v4 ? hostV4(a) : hostV6(a), from);
      DatagramSocket receiver = host(c).socket(v4 ? hostV4(c) : hostV6(c), to);
      sender.setTrafficClass(dscp << 2);
      Router.send(sender, receiver, 100);
      Router.send(sender, receiver, 4000);
      assertThat(heard(receiver, 2)).containsExactly(100, 4000);
    }

    for (GroupId group : List.of(GROUP, OTHER, ALL)) {
      assertThat(b.traffic(group).packets())
          .as(group.name())
          .isEqualTo(group.name().equals(carrier) ? 8 : 0);
    }
    assertThat(b.sh("nft list ruleset")).contains("by_port6");
  }

  @Test
  void theInnermostPrefixesWinWhicheverGroupCameFirst() throws IOException {
    program(GROUP, Selector.UNICAST, member(a, "172.16.1.2/32"), member(c, "172.16.3.2/32"));
    program(OTHER, Selector.UNICAST, member(a, "172.16.1.0/28"), member(c, "172.16.3.0/28"));

    for (GroupId innermost : List.of(GROUP, OTHER, ALL)) {
      host(a).deliver(1, hostV4(a), host(c), hostV4(c));

      assertThat(b.traffic(innermost).packets()).as(innermost.name()).isEqualTo(1);
      List.of(a, b, c).forEach(router -> router.remove(innermost));
    }
  }

  @Test
  void prefixesOfManyLengthsCostOneLookup() {
    for (int length = 17; length <= 32; length++) {
      program(
          group("g" + length),
          Selector.UNICAST,
          member(a, "100.%d.0.0/%d".formatted(length, length)),
          member(c, "101.%d.0.0/%d".formatted(length, length)));
    }

    assertThat(
            b.sh("nft list chain inet copse lookup")
                .lines()
                .filter(line -> line.contains("by_address4")))
        .hasSize(1);
  }

  private static Member member(Router router, String prefix) {
    return new Member(router.id(), List.of(Prefix.parse(prefix)));
  }
}
