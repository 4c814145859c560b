package copse.allocator;

import copse.allocator.diagnosis.Diagnostics;
import copse.allocator.nftables.NftTables;
import copse.allocator.queue.Shaper;
import copse.allocator.reconcile.Reconciler;
import copse.allocator.rtnetlink.IpRule;
import copse.allocator.rtnetlink.LinkNotice;
import copse.allocator.rtnetlink.MainRoute;
import copse.allocator.rtnetlink.NetDevice;
import copse.allocator.site.SiteRoutes;
import copse.core.api.Event;
import copse.core.runtime.Timeouts;
import copse.core.value.GroupId;
import copse.core.value.Link;
import copse.netlink.Doorbell;
import copse.netlink.Fields;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import copse.netlink.Pollable;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Decides when the kernel is read again. Classes and nftables elements are many, so they are read
 * only after the kernel has told of someone else's change. Rules and routes are few and can vanish
 * without a word, so they are read on every round.
 */
final class KernelMonitor {
  private static final Logger LOG = LoggerFactory.getLogger(KernelMonitor.class);
  private static final Duration ROUND = Duration.ofSeconds(2);

  /** Lets a script finish, and bounds the pace of a fight with another program. */
  private static final Duration SETTLING = Duration.ofMillis(200);

  /** Retries back off to this pace, and speeds, which change without a word, are read at it. */
  private static final int ROUNDS_PER_SLOW_ROUND = 16;

  private final Reconciler reconciler;
  private final Diagnostics diagnostics;
  private final Runnable linksRead;
  private final NftTables table;
  private final Netlink linkNews;
  private final Netlink tableNews;
  private final Netlink routeNews;
  private final Netlink ipsecNews;
  private final Set<Shaper> suspectShapers = new HashSet<>();
  private boolean suspectLinks;
  private boolean suspectTable;
  private boolean suspectPolicy;
  private boolean suspectFirewall;
  private boolean suspectLans;
  private long dueNanos = System.nanoTime() + ROUND.toNanos();

  /** When routing will have settled from the first change that has not been followed. */
  private long routesSettledNanos = System.nanoTime();

  private long reportNanos = System.nanoTime();
  private Consumer<Event> listener = unheard -> {};
  private boolean reconfigured;
  private boolean refiltered;
  private Set<GroupId> withheld = Set.of();
  private long rounds;
  private long failingRounds;

  KernelMonitor(
      Reconciler reconciler,
      Diagnostics diagnostics,
      Runnable linksRead,
      NftTables table,
      Netlink linkNews,
      Netlink tableNews,
      Netlink routeNews,
      Netlink ipsecNews) {
    this.reconciler = reconciler;
    this.diagnostics = diagnostics;
    this.linksRead = linksRead;
    this.table = table;
    this.linkNews = linkNews;
    this.tableNews = tableNews;
    this.routeNews = routeNews;
    this.ipsecNews = ipsecNews;
  }

  /**
   * Sleeps until there is news, a round is due or the bell rings, and then does what is due, but
   * {@code urgent} first.
   */
  void watch(Doorbell bell, Runnable urgent) {
    try {
      List<Pollable> sockets = new ArrayList<>(reconciler.multicast().lans().sockets());
      sockets.addAll(List.of(linkNews, tableNews, routeNews, ipsecNews));
      boolean hasNews = bell.await(sockets, untilDue());
      urgent.run();
      reconciler.multicast().followLans(hasNews, listener);
      if (hasNews) {
        readNews();
      }
      if (suspectLinks) {
        followLinks();
      }
      followPolicy();
      if (System.nanoTime() - routesSettledNanos >= 0) {
        reconciler.followRoutes(false);
      }
      if (System.nanoTime() - dueNanos >= 0) {
        dueNanos = System.nanoTime() + ROUND.toNanos();
        makeRound();
      }
      if (System.nanoTime() - reportNanos >= 0) {
        reportNanos = System.nanoTime() + Timeouts.COUNT.toNanos();
        report();
      }
    } catch (KernelException failure) {
      LOG.warn("Cannot check the kernel's state: {}", failure.getMessage());
      dueNanos = System.nanoTime() + ROUND.toNanos();
    }
  }

  void tell(Consumer<Event> next) {
    listener = next;
    reconciler.multicast().lans().retell();
    Set<Link> down = reconciler.classifier().down();
    if (!down.isEmpty()) {
      listener.accept(new Event.Rerouted(down));
    }
  }

  /** Whether someone else has changed Copse's table, and it has yet to be put right. */
  boolean isTableSuspect() {
    return suspectTable;
  }

  private void report() throws KernelException {
    // The kernel announces neither its multicast routes nor the rules of iptables-legacy.
    Set<GroupId> before = withheld;
    withheld = reconciler.multicast().withheld();
    reconfigured |= !withheld.equals(before);
    if (reconfigured || refiltered) {
      listener.accept(new Event.Reconfigured(refiltered));
      reconfigured = false;
      refiltered = false;
    }
    Set<GroupId> busy = reconciler.counters().takeBusy();
    if (!busy.isEmpty()) {
      listener.accept(new Event.Busy(busy));
    }
  }

  private Duration untilDue() {
    long now = System.nanoTime();
    SiteRoutes routes = reconciler.routes();
    long untilRoutes =
        routes.isStale()
            ? Math.max(routesSettledNanos - now, routes.restedNanos() - now)
            : Long.MAX_VALUE;
    long untilLans = reconciler.multicast().lans().untilDue();
    return Duration.ofNanos(
        Math.min(Math.min(dueNanos - now, reportNanos - now), Math.min(untilRoutes, untilLans)));
  }

  private void readNews() throws KernelException {
    long settledNanos = System.nanoTime() + SETTLING.toNanos();
    if (!reconciler.routes().isStale()) {
      routesSettledNanos = settledNanos;
    }
    if (!routeNews.drain(this::noteRouting)) {
      reconciler.routes().doubt();
      suspectPolicy = true;
    }
    if (!ipsecNews.drain((type, body) -> suspectPolicy = true)) {
      suspectPolicy = true;
    }
    if (!linkNews.drain((type, body) -> noteLinks(type, body))) {
      suspectLinks = true;
      suspectLans = true;
      suspectShapers.addAll(reconciler.shapers().values());
    }
    if (!tableNews.drain(this::noteTables)) {
      suspectTable = true;
      suspectFirewall = true;
    }
    if ((suspectTable || !suspectShapers.isEmpty()) && dueNanos - settledNanos > 0) {
      dueNanos = settledNanos;
    }
  }

  private void noteLinks(int type, Fields message) {
    if (LinkNotice.isOfSettings(type)) {
      reconfigured = true;
    } else {
      note(LinkNotice.of(type, message));
    }
  }

  private void noteTables(int type, Fields message) {
    suspectTable |= table.isSubjectOf(message);
    suspectFirewall |= reconciler.policies().otherRules().areChangedBy(type, message);
  }

  private void noteRouting(int type, Fields message) {
    if (IpRule.isSubjectOf(type)) {
      suspectPolicy = true;
    } else {
      MainRoute.in(message).ifPresent(this::note);
    }
  }

  /** A policy is meant to hold at once. */
  private void followPolicy() throws KernelException {
    if (suspectPolicy) {
      reconciler.policies().follow();
      suspectPolicy = false;
      reconfigured = true;
    }
    if (suspectFirewall) {
      if (reconciler.firewall().doubt()) {
        reconciler.multicast().followLinks();
      }
      reconciler.policies().followFirewall();
      reconciler.counters().firewallChanged();
      refiltered = true;
    }
    suspectFirewall = false;
  }

  /** A null route is meant to block at once. */
  private void note(MainRoute route) {
    boolean bears = reconciler.routes().note(route);
    reconfigured |= bears;
    if (bears && route.kind() == MainRoute.Kind.NULL) {
      routesSettledNanos = System.nanoTime();
    }
  }

  private void note(LinkNotice notice) {
    if (notice.name().isPresent()) {
      reconciler.routes().doubt(); // IPv4 routes go with their link, without a word
      suspectLans = true;
    }
    reconciler
        .shapers()
        .forEach(
            (port, shaper) -> {
              boolean sameIndex =
                  shaper.device().filter(device -> device.index() == notice.index()).isPresent();
              if (notice.name().isPresent()) {
                suspectLinks |= sameIndex || notice.name().get().equals(port);
              } else if (sameIndex) {
                suspectShapers.add(shaper);
              }
            });
  }

  /**
   * After a link has gone down, failovers are waiting, so all that can wait is left to the next
   * round.
   */
  private void followLinks() throws KernelException {
    List<Shaper> changed = new ArrayList<>();
    for (Shaper shaper : reconciler.shapers().values()) {
      if (shaper.readDevice()) {
        changed.add(shaper);
      }
    }
    suspectLinks = false;
    suspectShapers.addAll(changed);
    linksRead.run();
    if (!changed.isEmpty()
        && changed.stream()
            .noneMatch(shaper -> shaper.device().filter(NetDevice::up).isPresent())) {
      reconciler.hops().write();
      return;
    }
    reconciler.hops().reconcile();
    changed.forEach(Shaper::reconcile);
    changed.forEach(suspectShapers::remove);
    reconciler.multicast().followLinks();
  }

  private void makeRound() throws KernelException {
    List<Shaper> failing =
        reconciler.shapers().values().stream().filter(Shaper::needsRetry).toList();
    boolean tableFailing = reconciler.classifier().needsRetry();
    failingRounds = failing.isEmpty() && !tableFailing ? 0 : failingRounds + 1;
    boolean slowRound = ++rounds % ROUNDS_PER_SLOW_ROUND == 0;
    if (slowRound || reconciler.routes().isLapsing()) {
      reconciler.routes().doubt();
    }
    if (slowRound || Long.bitCount(failingRounds) == 1) {
      followLinks();
      suspectShapers.addAll(failing);
      suspectTable |= tableFailing;
    }
    if (suspectLans) {
      reconciler.policies().followLans();
      suspectLans = false;
    }
    reconciler.hops().reconcile();
    reconciler.firewall().doubt(); // iptables-legacy changes without a word
    if (reconciler.policies().otherRules().hasLegacyComeOrGone()) {
      suspectFirewall = true;
    }
    reconciler.multicast().followLinks();
    reconciler.shapers().values().stream()
        .filter(suspectShapers::contains)
        .forEach(Shaper::reconcile);
    suspectShapers.clear();
    diagnostics.prober().endOverdue();
    if (suspectTable) {
      reconciler.classifier().reconcile();
      suspectTable = false;
    }
  }
}
