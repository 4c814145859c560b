package copse.core.search.path;

import copse.core.search.Caveats;
import copse.core.value.Distance;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import copse.core.value.Stretch;
import java.util.List;
import java.util.Optional;

/** How an errand ended. */
public sealed interface Finding {
  /** Why the finding cannot serve a pair that has to stay within a stretch; empty if it can. */
  Optional<Refusal> objection(Stretch stretch, boolean allowDetour);

  Caveats caveats();

  /**
   * A shortest usable path.
   *
   * @param direct the distance in the table of the path's first router
   * @param obstacle what kept it off the routed path
   */
  record Reached(Trail trail, Distance direct, Optional<Refusal> obstacle, List<Sighting> sightings)
      implements Finding {
    @Override
    public Optional<Refusal> objection(Stretch stretch, boolean allowDetour) {
      if (stretch.allows(trail.length(), direct)) {
        return Optional.empty();
      }
      if (obstacle.isEmpty()) {
        // A routed path is as long as its table says, unless costs differ by direction.
        return trail.symmetric()
            ? Optional.of(new Refusal.Unsettled(trail.start(), trail.end()))
            : Optional.empty();
      }
      return allowDetour
          ? Optional.empty()
          : Optional.of(
              new Refusal.TooFar(
                  trail.start(),
                  trail.end(),
                  trail.length(),
                  stretch.limit(direct),
                  obstacle.get()));
    }

    @Override
    public Caveats caveats() {
      return new Caveats(!trail.symmetric(), obstacle.isPresent());
    }
  }

  /**
   * No path.
   *
   * @param enclosed all that usable links reach from the first router; empty if that is not known
   */
  record Blocked(Refusal why, List<NodeId> enclosed) implements Finding {
    @Override
    public Optional<Refusal> objection(Stretch stretch, boolean allowDetour) {
      return Optional.of(why);
    }

    @Override
    public Caveats caveats() {
      return new Caveats(false, true);
    }
  }
}
