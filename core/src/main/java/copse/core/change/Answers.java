package copse.core.change;

import copse.core.group.Plan;
import copse.core.probe.Proof;
import copse.core.protocol.Response;
import copse.core.value.Link;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import copse.core.value.Shortage;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * What the routers of a structure say to the one question: would you take this?
 *
 * @param veto a refusal that no other structure would avoid, such as a member's
 * @param refusers the routers on the way that would not, whatever the links
 * @param misfits the links that would not take their share
 * @param shortages the ports that would, if groups of a lower priority gave way
 */
record Answers(
    Optional<Refusal> veto,
    Map<NodeId, Refusal> refusers,
    Map<Link, Refusal> misfits,
    List<Shortage> shortages) {
  /**
   * A router that does not answer is taken to agree, since the prepare will tell. But nobody is
   * displaced on such a guess.
   */
  static Answers of(Plan plan, Map<NodeId, Response.Result> results, boolean displacing) {
    List<Refusal> vetoes = new ArrayList<>();
    Map<NodeId, Refusal> refusers = new TreeMap<>();
    each(results, Response.Declined.class)
        .forEach(
            (router, declined) -> {
              if (plan.structure().members().contains(router)) {
                vetoes.add(declined.refusal());
              } else {
                refusers.put(router, declined.refusal());
              }
            });
    if (displacing) {
      each(results, Response.Unanswered.class).values().forEach(none -> vetoes.add(none.refusal()));
    }
    Map<Link, Refusal> misfits = new TreeMap<>();
    each(results, Response.Misfits.class)
        .values()
        .forEach(small -> small.links().forEach(misfits::putIfAbsent));
    List<Shortage> shortages =
        each(results, Response.Shortages.class).values().stream()
            .flatMap(lacking -> lacking.ports().stream())
            .toList();
    return new Answers(vetoes.stream().findFirst(), refusers, misfits, shortages);
  }

  private static <T> Map<NodeId, T> each(Map<NodeId, Response.Result> results, Class<T> kind) {
    Map<NodeId, T> found = new TreeMap<>();
    results.forEach(
        (router, result) -> {
          if (kind.isInstance(result)) {
            found.put(router, kind.cast(result));
          }
        });
    return found;
  }

  /**
   * A wave's refusal is a late answer: a link filled up meanwhile, or a kernel or a disk failed.
   */
  static Answers of(Plan plan, Refusal why) {
    Map<Link, Refusal> misfits = new TreeMap<>();
    Map<NodeId, Refusal> refusers = new TreeMap<>();
    why.blamedLink().ifPresent(link -> misfits.put(link, why));
    why.blamedRouter()
        .filter(router -> !plan.structure().members().contains(router))
        .ifPresent(router -> refusers.put(router, why));
    return new Answers(
        Optional.of(why).filter(any -> misfits.isEmpty() && refusers.isEmpty()),
        refusers,
        misfits,
        List.of());
  }

  /**
   * So is what probes have found. Of two links that a fault lies between, either may be the way
   * round it.
   */
  static Answers of(Plan plan, Proof proof) {
    Map<Link, Refusal> misfits = new TreeMap<>();
    Map<NodeId, Response.Result> routers = new TreeMap<>();
    for (Refusal.PathFault fault : proof.faults()) {
      fault.links().forEach(link -> misfits.putIfAbsent(link, fault));
      if (fault.links().isEmpty()) {
        routers.put(fault.router(), new Response.Declined(fault));
      }
    }
    Answers ofRouters = of(plan, routers, false);
    return new Answers(ofRouters.veto, ofRouters.refusers, misfits, List.of());
  }

  boolean allAgree() {
    return veto.isEmpty() && refusers.isEmpty() && misfits.isEmpty();
  }
}
