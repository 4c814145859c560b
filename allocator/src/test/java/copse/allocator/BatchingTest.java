package copse.allocator;

import static org.assertj.core.api.Assertions.assertThat;

import copse.allocator.reconcile.Reconciler;
import copse.core.api.Reservation;
import copse.core.value.GroupId;
import copse.core.value.Member;
import copse.core.value.Prefix;
import copse.netlink.Netlink;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntFunction;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Groups that are programmed together. */
class BatchingTest extends Triangle {
  private static final int NFNLGRP_NFTABLES = 7;
  private static final int NFT_MSG_NEWGEN = 15;

  private Reconciler reconciler;

  @BeforeEach
  void start() throws IOException {
    b.start("100mbit");
    b.program(GROUP, atB());
    reconciler = a.unwatched(Map.of(GROUP, atA()));
  }

  @Test
  void fortyGroupsComeAndTurnInOneTransactionEach() throws IOException {
    Netlink news = a.namespace.call(() -> a.netlink(Netlink.NETFILTER));
    news.join(NFNLGRP_NFTABLES);
    for (Router via : List.of(b, c)) {
      Map<GroupId, Optional<Reservation>> orders =
          numbered(40, number -> toSite("203.0.113." + number, via));
      assertThat(reconciler.program(orders).values()).allMatch(List::isEmpty);

      List<Integer> types = new ArrayList<>();
      assertThat(news.drain((type, body) -> types.add(type & 0xff))).isTrue();
      assertThat(types).containsOnlyOnce(NFT_MSG_NEWGEN);
      assertHeld(orders.keySet());
    }
    assertThat(carriedByB()).isEqualTo(2);
  }

  @Test
  void aRivalFailsAloneAndOfTwoNewOnesOneWins() throws IOException {
    Map<GroupId, Optional<Reservation>> orders =
        numbered(3, number -> toSite("203.0.113." + Math.min(number, 1), b));
    orders.put(group("rival"), Optional.of(atA()));

    Map<GroupId, List<String>> problems = reconciler.program(orders);

    assertThat(problems)
        .containsEntry(group("g0"), List.of())
        .containsEntry(group("g1"), List.of())
        .containsEntry(group("g2"), List.of("group g1 already steers some of the same traffic"))
        .containsEntry(
            group("rival"), List.of("group video already steers some of the same traffic"));
    assertHeld(List.of(GROUP, group("g0"), group("g1")));
    assertThat(carriedByB()).isEqualTo(2);
  }

  @Test
  void aGroupTakesOverTheTrafficAndTheRangesOfOnesThatGoWithIt() throws IOException {
    reconciler.program(Map.of(group("narrow"), Optional.of(toSite("203.0.113.0/25", b))));
    Map<GroupId, Optional<Reservation>> orders = new LinkedHashMap<>();
    orders.put(GROUP, Optional.empty());
    orders.put(group("narrow"), Optional.empty());
    orders.put(group("heir"), Optional.of(atA()));
    orders.put(group("wide"), Optional.of(toSite("203.0.113.0/24", b)));

    assertThat(reconciler.program(orders).values()).allMatch(List::isEmpty);

    assertHeld(List.of(group("heir"), group("wide")));
    assertThat(String.join("\n", a.kernel())).doesNotContain("video", "narrow", "c05e:10 ");
    assertThat(carriedByB()).isEqualTo(2);
  }

  @Test
  void groupsThatAreTogetherPastTheLimitOnLookupsAreRefusedFromThereOn() throws IOException {
    List<String> before = a.kernel();
    // Each pair of depths needs a lookup of its own.
    Map<GroupId, Optional<Reservation>> nested =
        numbered(
            144,
            number ->
                a.reservation(
                    "8kbit",
                    List.of(
                        site(a, "fd01::/" + (64 + number / 12)),
                        site(c, "fd02::/" + (64 + number % 12))),
                    Map.of(c, b)));

    Map<GroupId, List<String>> problems = reconciler.program(nested);

    assertThat(problems.get(group("g12"))).isEmpty();
    assertThat(problems.get(group("g142"))).singleElement().asString().contains("limit is 128");
    assertThat(a.sh("nft list chain inet copse lookup | grep -c by_address").strip())
        .asInt()
        .isBetween(100, 128);
    nested.replaceAll((group, order) -> Optional.empty());
    reconciler.program(nested);
    assertThat(a.kernel()).isEqualTo(before);
  }

  private void assertHeld(Iterable<GroupId> groups) throws IOException {
    for (GroupId group : groups) {
      assertThat(reconciler.inspect(group)).as(group.name()).isEmpty();
    }
    assertThat(a.drift.total()).isZero();
  }

  private static Map<GroupId, Optional<Reservation>> numbered(
      int count, IntFunction<Reservation> reservation) {
    Map<GroupId, Optional<Reservation>> orders = new LinkedHashMap<>();
    for (int number = 0; number < count; number++) {
      orders.put(group("g" + number), Optional.of(reservation.apply(number)));
    }
    return orders;
  }

  private Reservation toSite(String prefix, Router via) {
    return a.reservation(
        "8kbit", List.of(Member.loopback(a.id()), site(c, prefix)), Map.of(c, via));
  }

  private static Member site(Router router, String prefix) {
    return new Member(router.id(), List.of(Prefix.parse(prefix)));
  }
}
