package copse.core.change;

import copse.core.registry.Registry;
import copse.core.registry.Transitions;
import copse.core.runtime.Calls;
import copse.core.runtime.NodeContext;
import java.util.function.Consumer;

/**
 * Leads changes from a member's router. Creating, joining, leaving, resizing, draining and
 * repairing differ only in the {@link Intent}.
 */
public final class Leader {
  final NodeContext context;
  final Registry registry;
  final Transitions transitions;
  final SearchDriver searches;
  final Waves waves;
  final Calls calls;
  final Epochs epochs;

  public Leader(
      NodeContext context,
      Registry registry,
      Transitions transitions,
      SearchDriver searches,
      Waves waves,
      Calls calls) {
    this.context = context;
    this.registry = registry;
    this.transitions = transitions;
    this.searches = searches;
    this.waves = waves;
    this.calls = calls;
    this.epochs = new Epochs(context, registry);
  }

  /** Makes one attempt, and reports its outcome once. */
  public void attempt(Intent intent, Consumer<Outcome> then) {
    new Change(this, intent, then).search();
  }

  /** Forgets what searches and attempts left behind. */
  public void expire() {
    searches.expire();
    epochs.expire();
  }
}
