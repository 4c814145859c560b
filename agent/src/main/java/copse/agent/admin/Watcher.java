package copse.agent.admin;

import copse.proto.admin.v1.GroupSummary;
import copse.proto.admin.v1.WatchGroupsResponse;
import copse.proto.admin.v1.WatchGroupsResponse.Kind;
import io.grpc.stub.ServerCallStreamObserver;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.stream.Collectors;

/** One WatchGroups call. It sends only as fast as the client reads. Safe for several threads. */
final class Watcher {
  private final String name;
  private final ServerCallStreamObserver<WatchGroupsResponse> stream;
  private final int backlog;
  private final Queue<WatchGroupsResponse> opening = new ArrayDeque<>();
  private final Queue<WatchGroupsResponse> changes = new ArrayDeque<>();
  private boolean started;
  private boolean ended;

  /** Watches the group of this name, or all if it is empty. */
  Watcher(String name, ServerCallStreamObserver<WatchGroupsResponse> stream, int backlog) {
    this.name = name;
    this.stream = stream;
    this.backlog = backlog;
  }

  static WatchGroupsResponse.Builder event(Kind kind) {
    return WatchGroupsResponse.newBuilder()
        .setKind(kind)
        .setTime(NodeMessages.timestamp(Instant.now()));
  }

  boolean wants(String group) {
    return name.isEmpty() || name.equals(group);
  }

  /**
   * Begins with the groups as they are. A change that came while they were read may be older or
   * newer than they, so such a group is told by its changes alone.
   */
  synchronized void start(List<GroupSummary> groups) {
    Set<String> changed =
        changes.stream().map(change -> change.getGroup().getName()).collect(Collectors.toSet());
    for (GroupSummary group : groups) {
      if (!changed.contains(group.getName())) {
        opening.add(event(Kind.KIND_CURRENT).setGroup(group).build());
      }
    }
    opening.addAll(changes);
    changes.clear();
    opening.add(event(Kind.KIND_SYNCED).build());
    started = true;
    send();
  }

  /** Passes a change on, or returns false if the reader is too far behind to take it. */
  synchronized boolean offer(WatchGroupsResponse change) {
    if (changes.size() >= backlog) {
      return false;
    }
    changes.add(change);
    send();
    return true;
  }

  synchronized void send() {
    while (started && !ended && stream.isReady() && !(opening.isEmpty() && changes.isEmpty())) {
      stream.onNext(opening.isEmpty() ? changes.remove() : opening.remove());
    }
  }

  synchronized void end(Denial why) {
    if (!ended) {
      ended = true;
      opening.clear();
      changes.clear();
      stream.onError(why.toGrpc());
    }
  }
}
