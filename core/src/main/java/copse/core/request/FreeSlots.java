package copse.core.request;

import copse.core.change.Intent;
import copse.core.change.Leader;
import copse.core.change.Outcome;
import copse.core.value.BookingRefusal;
import copse.core.value.Refusal;
import java.time.Instant;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * Finds a start that is free on all of a booking's links. A router knows when its own link is, so
 * the leader tries that start as a dry run, and goes on to the one that the next refusal names.
 */
final class FreeSlots {
  private static final int MOST_TRIED = 16;

  private final Leader leader;
  private final Intent intent;
  private final Consumer<Optional<Instant>> found;

  private FreeSlots(Leader leader, Intent intent, Consumer<Optional<Instant>> found) {
    this.leader = leader;
    this.intent = intent;
    this.found = found;
  }

  /** Hands back the refusal of an intent, with any free start that it names put right. */
  static void check(Leader leader, Intent intent, Refusal refusal, Consumer<Refusal> then) {
    if (refusal.root() instanceof BookingRefusal.Booked booked
        && intent.demand(intent.phase()).term().isBooked()) {
      new FreeSlots(leader, intent, start -> then.accept(withRoot(refusal, booked.freeAt(start))))
          .attempt(booked.firstFree(), 1);
    } else {
      then.accept(refusal);
    }
  }

  private void attempt(Optional<Instant> start, int number) {
    if (start.isEmpty() || number > MOST_TRIED) {
      found.accept(Optional.empty());
      return;
    }
    leader.attempt(
        intent.askingAbout(start.get()),
        outcome -> {
          if (outcome instanceof Outcome.Failed failed
              && failed.refusal().root() instanceof BookingRefusal.Booked next) {
            attempt(next.firstFree(), number + 1);
          } else {
            found.accept(
                start.filter(
                    any -> !(outcome instanceof Outcome.Failed lasting) || lasting.isPassing()));
          }
        });
  }

  private static Refusal withRoot(Refusal refusal, Refusal root) {
    if (refusal instanceof Refusal.TooFar far) {
      return new Refusal.TooFar(far.member(), far.from(), far.needed(), far.limit(), root);
    }
    return refusal instanceof Refusal.TooLate late
        ? new Refusal.TooLate(
            late.from(), late.to(), late.least(), late.budget(), Optional.of(root))
        : root;
  }
}
