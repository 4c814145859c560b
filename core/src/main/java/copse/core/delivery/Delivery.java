package copse.core.delivery;

import copse.core.network.Relay;
import copse.core.registry.Group;
import copse.core.registry.Registry;
import copse.core.registry.Transitions;
import copse.core.runtime.Calls;
import copse.core.runtime.NodeContext;
import copse.core.value.GroupId;
import java.util.Set;

/**
 * Joins the parts of this package, and shows each the changes of groups, of the kernel and of time.
 */
public final class Delivery {
  private final Prover prover;
  private final Bulletins bulletins;
  private final Rechecks rechecks;
  private final LossMonitor losses;

  public Delivery(
      NodeContext context, Registry registry, Transitions transitions, Relay relay, Calls calls) {
    HoldDowns holdDowns = new HoldDowns(context.scheduler());
    prover = new Prover(context, calls, holdDowns);
    bulletins = new Bulletins(context, registry, transitions, relay);
    rechecks = new Rechecks(context, registry, transitions, prover, bulletins, holdDowns);
    losses = new LossMonitor(context, registry, calls, bulletins, rechecks);
  }

  public void review(Group group) {
    rechecks.review(group);
    losses.review(group);
  }

  public void busy(Set<GroupId> groups) {
    rechecks.busy(groups);
    losses.busy(groups);
  }

  public Prover prover() {
    return prover;
  }

  public Bulletins bulletins() {
    return bulletins;
  }

  public Rechecks rechecks() {
    return rechecks;
  }

  public LossMonitor losses() {
    return losses;
  }
}
