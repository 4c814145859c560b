package copse.simulator.fault;

import copse.core.api.Effect;
import copse.core.api.Event;
import java.util.List;

/** Sits between each node and its machine, to watch what passes or to plant a bug. */
public interface Tap {
  Tap NONE = new Tap() {};

  default Event toNode(Machine machine, Event event) {
    return event;
  }

  default List<Effect> fromNode(Machine machine, List<Effect> effects) {
    return effects;
  }
}
