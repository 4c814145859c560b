package copse.agent.admin;

import copse.core.api.Edit;
import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.group.GroupView;
import copse.core.value.GroupSetting;
import copse.core.value.Invariant;
import copse.proto.admin.v1.RefusalInfo;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Submits requests to the node, and keeps the record: who asked for what, and how long it took. */
final class Operations {
  private static final Logger LOG = LoggerFactory.getLogger(Operations.class);

  private final AgentPort agent;
  private final GroupMessages messages;
  private final Outcomes outcomes;
  private final GroupText text;

  Operations(AgentPort agent, Outcomes outcomes) {
    this.agent = agent;
    this.messages = new GroupMessages(agent::nameOf);
    this.outcomes = outcomes;
    text = new GroupText(agent);
  }

  /** The future fails with a {@link Denial} if the node refuses. */
  <R extends Reply> CompletableFuture<R> submit(Caller asker, Request request, Class<R> expected) {
    return submit(asker, CompletableFuture.completedFuture(request), expected);
  }

  /** The same, once the request is ready. */
  <R extends Reply> CompletableFuture<R> submit(
      Caller asker, CompletableFuture<? extends Request> ready, Class<R> expected) {
    String caller = asker.description();
    long startNanos = System.nanoTime();
    return ready.thenCompose(
        request -> {
          Optional<Change> change = change(request);
          change.ifPresent(asked -> LOG.info("{} asks to {}", caller, asked));
          return agent
              .submit(request)
              .thenApply(
                  reply -> {
                    if (reply instanceof Reply.Refused refused) {
                      RefusalInfo why = messages.refusal(refused.refusal());
                      change.ifPresent(
                          asked -> LOG.info("did not {}: {}", asked, why.getMessage()));
                      throw Denial.of(why);
                    }
                    if (carriesTraffic(reply)) {
                      Duration took = Duration.ofNanos(System.nanoTime() - startNanos);
                      change.ifPresent(asked -> outcomes.setUp(asked.verb(), took));
                    }
                    return expected.cast(reply);
                  });
        });
  }

  private static boolean carriesTraffic(Reply reply) {
    return reply instanceof Reply.Done done && done.group().state() != GroupView.State.BOOKED;
  }

  private record Change(String verb, String object) {
    @Override
    public String toString() {
      return verb + " " + object;
    }
  }

  /** What a request would change, if anything. */
  private Optional<Change> change(Request request) {
    if (request instanceof Request.Create create && !create.dryRun()) {
      String details =
          text.of(GroupSetting.MEMBERS, create.spec())
              + create.spec().schedule().map(times -> ", " + GroupText.of(times)).orElse("");
      return Optional.of(new Change("create", "group " + create.name() + " (" + details + ")"));
    } else if (request instanceof Request.Change change && !change.dryRun()) {
      return Optional.of(edit("group " + change.name(), change.edit()));
    } else if (request instanceof Request.Delete delete && delete.scenario() == 0) {
      return Optional.of(new Change("delete", "group " + delete.name()));
    } else if (request instanceof Request.Drain drain) {
      String link =
          drain.neighbour().equals(agent.self())
              ? "this router"
              : "the link to " + agent.nameOf(drain.neighbour());
      return Optional.of(new Change(drain.drained() ? "drain" : "undrain", link));
    } else if (request instanceof Request.Create
        || request instanceof Request.Change
        || request instanceof Request.Delete
        || request instanceof Request.Forward
        || request instanceof Request.Verify
        || request instanceof Request.Diagnose
        || request instanceof Request.Measure) {
      return Optional.empty();
    }
    throw Invariant.unhandled(request);
  }

  private Change edit(String group, Edit edit) {
    if (edit instanceof Edit.Join join) {
      String rates = !join.hasRates() ? "" : ", " + text.rates(join.send(), join.receive());
      return new Change("join", group + " (" + text.members(join.members()) + rates + ")");
    } else if (edit instanceof Edit.Leave leave) {
      List<String> leaving = leave.members().stream().map(agent::nameOf).toList();
      return new Change("leave", group + " (" + String.join(",", leaving) + ")");
    } else if (edit instanceof Edit.Resize resize) {
      return new Change("resize", group + " (" + resize.bandwidth() + ")");
    } else if (edit instanceof Edit.Rerate rerate) {
      return new Change("resize", group + " (" + text.rates(rerate.send(), rerate.receive()) + ")");
    } else if (edit instanceof Edit.Update update) {
      String settings =
          update.settings().stream()
              .sorted()
              .map(setting -> GroupText.word(setting) + " " + text.of(setting, update.wanted()))
              .collect(Collectors.joining("; "));
      return new Change("update", group + " (" + settings + ")");
    } else if (edit instanceof Edit.Reoptimize) {
      return new Change("reoptimize", group);
    }
    throw Invariant.unhandled(edit);
  }
}
