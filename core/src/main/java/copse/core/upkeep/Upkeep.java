package copse.core.upkeep;

import copse.core.calendar.Calendar;
import copse.core.change.Leader;
import copse.core.delivery.Delivery;
import copse.core.ledger.ClosedLinks;
import copse.core.ledger.Ledger;
import copse.core.network.Adjacency;
import copse.core.network.LocalView;
import copse.core.network.Relay;
import copse.core.registry.Deadlines;
import copse.core.registry.Group;
import copse.core.registry.Registry;
import copse.core.registry.Transitions;
import copse.core.runtime.Calls;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Timeouts;

/** Shows each part of this package the changes of groups, of the network and of time. */
public final class Upkeep {
  private final NodeContext context;
  private final Registry registry;
  private final Leader leader;
  private final Delivery delivery;
  private final FastReroute fastReroute;
  private final LinkMonitor links;
  private final BoundsMonitor bounds;
  private final SoftState softState;
  private final Repairs repairs;
  private final Improvements improvements;
  private final AntiEntropy antiEntropy;
  private final Announcements announcements;
  private final Lifetimes lifetimes;
  private final Deadlines deadlines;
  private final Interests interests;
  private final Calendar calendar;
  private boolean started;

  public Upkeep(
      NodeContext context,
      Registry registry,
      Transitions transitions,
      Ledger ledger,
      ClosedLinks closedLinks,
      Leader leader,
      Relay relay,
      Calls calls,
      Delivery delivery) {
    this.delivery = delivery;
    this.context = context;
    this.registry = registry;
    this.leader = leader;
    fastReroute = new FastReroute(context, registry, transitions);
    links = new LinkMonitor(context, registry, transitions, ledger, closedLinks, fastReroute);
    bounds = new BoundsMonitor(context, registry, transitions, delivery.rechecks());
    softState = new SoftState(context, registry, transitions, ledger, closedLinks, links);
    repairs = new Repairs(context, registry, transitions, leader, relay);
    improvements = new Improvements(repairs);
    antiEntropy = new AntiEntropy(context, registry, transitions, calls);
    announcements = new Announcements(context, registry, transitions, calls);
    lifetimes = new Lifetimes(context, registry, transitions, calls);
    calendar = new Calendar(context, registry, transitions, calls);
    interests = new Interests(context, registry, transitions);
    deadlines = new Deadlines(context.scheduler(), registry, transitions);
  }

  /**
   * Only the first three may change the group again. The rest see the result, and set timers by it.
   */
  public void review(Group group) {
    calendar.review(group);
    links.check(group);
    interests.review(group);
    deadlines.review(group);
    lifetimes.review(group);
    bounds.review(group);
    repairs.review(group);
    improvements.review(group);
    antiEntropy.review(group);
    announcements.review(group);
    delivery.review(group);
    softState.updateOffers();
  }

  public void networkChanged(LocalView before) {
    if (started) {
      bounds.networkChanged();
    } else {
      start();
    }
    links.networkChanged(before);
    for (Adjacency link : context.view().sessionsNotIn(before)) {
      softState.refresh(link);
      interests.sessionBegan(link.neighbour());
    }
    softState.updateOffers();
    calendar.networkChanged();
    repairs.networkChanged();
    improvements.networkChanged();
    announcements.networkChanged();
  }

  /** Restored groups are looked at only once the links are known. */
  private void start() {
    started = true;
    context.scheduler().spread(registry.all(), group -> registry.changed(registry.get(group.id())));
    context
        .scheduler()
        .every(
            Timeouts.REFRESH,
            () -> {
              softState.tick();
              antiEntropy.tick();
              delivery.rechecks().tick();
              leader.expire();
            });
  }

  public FastReroute fastReroute() {
    return fastReroute;
  }

  public Interests interests() {
    return interests;
  }

  public LinkMonitor links() {
    return links;
  }

  public SoftState softState() {
    return softState;
  }

  public Repairs repairs() {
    return repairs;
  }

  public AntiEntropy antiEntropy() {
    return antiEntropy;
  }

  public Announcements announcements() {
    return announcements;
  }

  public Calendar calendar() {
    return calendar;
  }

  public Lifetimes lifetimes() {
    return lifetimes;
  }
}
