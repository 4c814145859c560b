package copse.core.request;

import copse.core.api.Edit;
import copse.core.calendar.Calendar;
import copse.core.change.Intent;
import copse.core.change.Leader;
import copse.core.change.Outcome;
import copse.core.group.Condition;
import copse.core.group.GroupVersion;
import copse.core.group.Plan;
import copse.core.protocol.Call;
import copse.core.protocol.Response;
import copse.core.protocol.Status;
import copse.core.registry.Group;
import copse.core.registry.Registry;
import copse.core.runtime.NodeContext;
import copse.core.runtime.Timeouts;
import copse.core.upkeep.Announcements;
import copse.core.upkeep.Lifetimes;
import copse.core.upkeep.Upkeep;
import copse.core.value.Author;
import copse.core.value.GroupSpec;
import copse.core.value.Invariant;
import copse.core.value.Limits;
import copse.core.value.NodeId;
import copse.core.value.Phase;
import copse.core.value.Protocol;
import copse.core.value.Refusal;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Carries out a create or a change at a member: attempts, until one is final or time is up. */
public final class Orders {

  /** One attempt that took long, as across a frozen agent, shows nothing lasting. */
  private static final int LEAST_UNSETTLED_ATTEMPTS = 4;

  private final NodeContext context;
  private final Registry registry;
  private final Leader leader;
  private final Lifetimes lifetimes;
  private final Announcements announcements;
  private final Calendar calendar;
  private int inFlight;

  public Orders(NodeContext context, Registry registry, Leader leader, Upkeep upkeep) {
    announcements = upkeep.announcements();
    lifetimes = upkeep.lifetimes();
    calendar = upkeep.calendar();
    this.context = context;
    this.registry = registry;
    this.leader = leader;
  }

  static Duration patience(GroupSpec spec) {
    return Timeouts.ORDER.plus(Timeouts.SEARCH_PER_MEMBER.multipliedBy(spec.members().size()));
  }

  /** Answers with {@code Known} or {@code Declined}. */
  public void execute(Call.Order order, Consumer<Response.Result> reply) {
    if (inFlight >= Limits.OPERATIONS_IN_FLIGHT) {
      reply.accept(
          new Response.Declined(
              new Refusal.RouterFault(
                  context.self(),
                  "at the limit of " + Limits.OPERATIONS_IN_FLIGHT + " changes at once")));
      return;
    }
    inFlight++;
    Consumer<Response.Result> done =
        result -> {
          inFlight--;
          reply.accept(result);
        };
    Group group = registry.get(order.group());
    if (order instanceof Call.Amend amend
        && amend.edit() instanceof Edit.Update update
        && update.setsLifetime()
        && group.isMember()) {
      lifetimes.reckonAge(group, age -> setLifetime(amend, update, age, done));
    } else {
      new Job(order, done).attempt();
    }
  }

  private void setLifetime(
      Call.Amend amend,
      Edit.Update update,
      Optional<Duration> reckoned,
      Consumer<Response.Result> reply) {
    if (reckoned.isEmpty() && update.fromNow()) {
      reply.accept(
          new Response.Declined(
              new Refusal.Invalid(
                  Optional.of(context.self()),
                  "cannot tell how old the group is, since no other member that it reaches agrees with its clock")));
      return;
    }
    Duration age = reckoned.orElse(Duration.ZERO);
    Edit.Update fromCreation;
    try {
      fromCreation = update.atAge(age);
    } catch (IllegalArgumentException tooLong) {
      reply.accept(new Response.Declined(invalid(tooLong)));
      return;
    }
    Optional<Duration> lifetime = fromCreation.wanted().lifetime();
    boolean differs =
        !lifetime.equals(
            registry.get(amend.group()).live().flatMap(known -> known.spec().lifetime()));
    if (differs && lifetime.filter(time -> time.compareTo(age) <= 0).isPresent()) {
      reply.accept(
          new Response.Declined(
              new Refusal.Invalid(
                  Optional.empty(),
                  "the group is older than that lifetime, which counts from its creation")));
    } else {
      new Job(
              new Call.Amend(
                  amend.group(), fromCreation, amend.dryRun(), amend.scenario(), amend.author()),
              reply)
          .attempt();
    }
  }

  private static Refusal invalid(IllegalArgumentException mistake) {
    return new Refusal.Invalid(Optional.empty(), String.valueOf(mistake.getMessage()));
  }

  private final class Job {
    private final Call.Order order;
    private final Consumer<Response.Result> reply;
    private final Instant since = context.now();
    private int attempts;

    private int unsettledAttempts;

    Job(Call.Order order, Consumer<Response.Result> reply) {
      this.order = order;
      this.reply = reply;
    }

    void attempt() {
      attempts++;
      if (order instanceof Call.Establish establish) {
        establish(establish.spec());
      } else if (order instanceof Call.Amend amend) {
        amend(amend.edit(), amend.author());
      } else {
        throw Invariant.unhandled(order);
      }
    }

    private void establish(GroupSpec spec) {
      Optional<Status> existing =
          registry.named(order.group().name()).filter(Group::isMember).flatMap(Group::status);
      if (existing.isEmpty()) {
        build(Optional.empty(), spec, Set.copyOf(spec.nodes()));
      } else if (existing.get().version().spec().isSameAs(spec)) {
        accept(existing.get());
      } else {
        decline(new Refusal.NameTaken(order.group().name()));
      }
    }

    /**
     * A change may leave out only members that have no service anyway. If it puts off the group's
     * end it may leave out none, since one that missed that would end the group for all.
     */
    private void amend(Edit edit, Author author) {
      Group group = registry.get(order.group());
      if (!group.isMember() || group.view().isEmpty()) {
        decline(new Refusal.NotFound(order.group().name()));
        return;
      }
      GroupVersion base = group.live().orElseThrow();
      GroupSpec spec;
      try {
        spec = edit.applyTo(base.spec());
      } catch (IllegalArgumentException mistake) {
        decline(invalid(mistake));
        return;
      }

      try {
        author.check(spec);
      } catch (IllegalArgumentException tooMuch) {
        decline(new Refusal.Forbidden(String.valueOf(tooMuch.getMessage())));
        return;
      }
      Set<NodeId> required = new HashSet<>(spec.nodes());
      if (!spec.outlasts(base.spec())) {
        required.removeAll(group.view().orElseThrow().absent().keySet());
      }
      build(Optional.of(base), spec.with(spec.origin().withChanger(author.name())), required);
    }

    private void build(Optional<GroupVersion> base, GroupSpec spec, Set<NodeId> required) {
      if (spec.includes(context.self())) {
        calendar.place(base, spec, phase -> build(base, spec, phase, required), this::decline);
      } else {
        decline(
            new Refusal.Invalid(
                Optional.of(context.self()), "cannot lead a group that it is not in"));
      }
    }

    private void build(
        Optional<GroupVersion> base, GroupSpec spec, Phase phase, Set<NodeId> required) {
      Instant deadline = since.plus(patience(spec));
      Intent.Purpose purpose = order.dryRun() ? Intent.Purpose.DRY_RUN : Intent.Purpose.ORDER;
      Intent intent =
          new Intent(
              order.group(),
              base,
              spec.withProtocol(Math.max(spec.protocol(), Protocol.NUMBER)),
              phase,
              required,
              purpose,
              since,
              Optional.empty(),
              deadline,
              Duration.ZERO,
              Optional.empty(),
              order.dryRun() ? order.scenario() : 0);
      registry
          .trafficConflict(intent.demand(phase), spec)
          .ifPresentOrElse(why -> refuse(intent, why), () -> lead(intent));
    }

    private void lead(Intent intent) {
      leader.attempt(
          intent,
          outcome -> {
            if (outcome instanceof Outcome.Built built) {
              if (built.contested() && order instanceof Call.Amend amend) {
                context
                    .scheduler()
                    .after(Timeouts.COURTESY, () -> consult(built.plan(), amend.edit()));
              } else {
                accept(statusOf(built.plan()));
              }
            } else if (outcome instanceof Outcome.Failed failed) {
              Duration pause =
                  Timeouts.backOff(
                      Timeouts.ORDER_PAUSE, attempts - 1, Timeouts.LONGEST_ORDER_PAUSE);
              if (isWorthRetrying(failed)
                  && context.now().plus(pause.multipliedBy(2)).isBefore(intent.deadline())) {
                context.scheduler().after(context.jittered(pause), this::attempt);
              } else {
                refuse(intent, failed.refusal());
              }
            }
          });
    }

    /** A structure can break while its commit is on its way. */
    private Status statusOf(Plan built) {
      return registry
          .get(order.group())
          .status()
          .filter(
              own -> own.version().equals(built.version()) && own.condition() == Condition.BROKEN)
          .orElseGet(() -> Status.of(built));
    }

    /**
     * A leader that no other member hears cannot know whether a rival has taken the place of its
     * change.
     */
    private void consult(Plan built, Edit edit) {
      Group group = registry.get(order.group());
      List<NodeId> others =
          built.structure().members().stream()
              .filter(member -> !member.equals(context.self()))
              .toList();
      if (group.version().filter(known -> known.epoch().equals(built.epoch())).isEmpty()) {
        confirm(edit);
        return;
      }
      announcements.tell(
          group,
          others,
          silent -> {
            if (silent.size() == others.size()) {
              decline(new Refusal.TimedOut("another member to confirm the change"));
            } else {
              confirm(edit);
            }
          });
    }

    /** By now the rival has made itself known. If it undid the edit, the edit is made again. */
    private void confirm(Edit edit) {
      Group group = registry.get(order.group());
      // The group may have gone on without this router.
      if (group
          .version()
          .filter(known -> !known.deleted() && edit.holdsIn(known.spec()))
          .isPresent()) {
        accept(group.status().orElseThrow());
      } else {
        attempt();
      }
    }

    private boolean isWorthRetrying(Outcome.Failed failed) {

      if (failed.refusal() instanceof Refusal.Unsettled) {
        return ++unsettledAttempts < LEAST_UNSETTLED_ATTEMPTS
            || Stream.of(since, context.lastChange())
                .anyMatch(time -> !context.scheduler().hasPassed(Timeouts.STILL_UNSETTLED, time));
      }
      return failed.isPassing() || hasTwinWon(failed.refusal());
    }

    /** The same create may have been asked for twice, and its commit be on its way here. */
    private boolean hasTwinWon(Refusal why) {
      return why.root() instanceof Refusal.NameTaken
          && order instanceof Call.Establish
          && registry.namesakes(order.group().name()).stream()
              .anyMatch(twin -> twin.isMember() || twin.prepared().isPresent());
    }

    /**
     * A change that was accepted survives a loss of power here, and so at the other routers too,
     * which learn it again from this one. It is in effect whatever the disk says.
     */
    private void accept(Status status) {
      if (order.dryRun()) {
        reply.accept(new Response.Known(status));
      } else {
        registry.whenDurable(
            status.version().id(), problems -> reply.accept(new Response.Known(status)));
      }
    }

    private void refuse(Intent intent, Refusal refusal) {
      FreeSlots.check(leader, intent, refusal, this::decline);
    }

    private void decline(Refusal refusal) {
      reply.accept(new Response.Declined(refusal));
    }
  }
}
