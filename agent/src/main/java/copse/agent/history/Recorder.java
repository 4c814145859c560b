package copse.agent.history;

import copse.agent.admin.EventMessages;
import copse.agent.process.Background;
import copse.agent.state.HistoryFile;
import copse.core.group.GroupView;
import copse.core.value.GroupId;
import copse.core.value.Loss;
import copse.core.value.MemberCounters;
import copse.core.value.NodeId;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Follows this router's groups and their counters, and puts what happens to them in the history.
 * Any thread may call it. It works on a thread of its own, and a fault there harms nothing else.
 */
public final class Recorder implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Recorder.class);

  private final NodeId self;
  private final EventMessages messages;
  private final HistoryFile history;
  private final Executor thread = Background.thread("copse-history");
  private final Map<GroupId, Diary> diaries = new HashMap<>();

  public Recorder(NodeId self, EventMessages messages, HistoryFile history) {
    this.self = self;
    this.messages = messages;
    this.history = history;
  }

  /** Takes up the groups that the agent has restored. */
  public void resume(List<GroupView> groups) {
    later(
        now -> {
          for (GroupView group : groups) {
            Diary diary = new Diary(self, messages, history::put, group);
            diary.resume(history.of(group.version().id().name()), now);
            diaries.put(group.version().id(), diary);
          }
        });
  }

  public void changed(GroupView group) {
    later(
        now -> {
          GroupId id = group.version().id();
          Diary diary =
              group.state() == GroupView.State.GONE ? diaries.remove(id) : diaries.get(id);
          if (diary != null) {
            diary.see(group, now);
          } else if (group.state() != GroupView.State.GONE) {
            diary = new Diary(self, messages, history::put, group);
            diaries.put(id, diary);
            diary.open(now);
          }
        });
  }

  /** Takes the total of each place that has lost packets. */
  public void lost(Map<GroupId, List<Loss>> losses) {
    later(now -> forEach(losses, (diary, totals) -> totals.forEach(loss -> diary.lost(loss, now))));
  }

  /** Takes the counters that the kernel has from before the agent started. */
  public void countFrom(Map<GroupId, MemberCounters> counters) {
    later(now -> forEach(counters, Diary::countFrom));
  }

  public void metered(Map<GroupId, MemberCounters> counters) {
    later(now -> forEach(counters, (diary, totals) -> diary.metered(totals, now)));
  }

  private <T> void forEach(Map<GroupId, T> totals, BiConsumer<Diary, T> entry) {
    totals.forEach(
        (group, own) ->
            Optional.ofNullable(diaries.get(group)).ifPresent(diary -> entry.accept(diary, own)));
  }

  private void later(Consumer<Moment> work) {
    Moment now = Moment.now();
    thread.execute(
        () -> {
          try {
            work.accept(now);
          } catch (RuntimeException bug) {
            LOG.error("an event is missing from the history", bug);
          }
        });
  }

  /** Returns once all that it was given is in the history. */
  @Override
  public void close() {
    CompletableFuture.runAsync(() -> {}, thread).join();
  }
}
