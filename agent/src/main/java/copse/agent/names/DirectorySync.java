package copse.agent.names;

import copse.agent.peer.Session;
import copse.agent.peer.TokenBucket;
import copse.proto.peer.v1.Frame;
import copse.proto.peer.v1.NameDigest;
import copse.proto.peer.v1.Names;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps neighbours' directories alike. They compare digests when a session begins, and after that
 * send only news, so a settled network says nothing.
 */
public final class DirectorySync {
  private static final int ENTRIES_PER_FRAME = 512;

  /** So many fit in a frame even if each has all the tags that it may. */
  private static final int ENTRIES_SENT_AT_ONCE = 256;

  private static final Logger LOG = LoggerFactory.getLogger(DirectorySync.class);

  private final Directory directory;
  private final Runnable changed;
  private final Set<Session> sessions = new LinkedHashSet<>();
  private final Set<Session> compared = new HashSet<>();

  /** Two routers with one address would otherwise outbid each other without end. */
  private final TokenBucket rebuttals = new TokenBucket(1.0 / 60, 3, System.nanoTime());

  /** {@code changed} runs after each change to the directory. */
  public DirectorySync(Directory directory, Runnable changed) {
    this.directory = directory;
    this.changed = changed;
  }

  public void joined(Session session) {
    sessions.add(session);
    NameDigest.Builder digest = NameDigest.newBuilder().setChecksum(directory.checksum());
    session.send(Frame.newBuilder().setNameDigest(digest).build());
  }

  public void left(Session session) {
    sessions.remove(session);
    compared.remove(session);
  }

  public void received(Session session, NameDigest digest) {
    if (!compared.add(session)) {
      throw new IllegalArgumentException("a second name digest");
    }
    if (digest.getChecksum() != directory.checksum()) {
      send(directory.entries(), session);
    }
  }

  public void received(Session from, Names names) {
    if (names.getEntriesCount() > ENTRIES_PER_FRAME) {
      throw new IllegalArgumentException("more than " + ENTRIES_PER_FRAME + " names at once");
    }
    List<Entry> news = new ArrayList<>();
    for (Entry entry : Entry.decode(names)) {
      if (entry.id().equals(directory.own().id())) {
        rebut(entry);
      } else if (directory.learn(entry)) {
        news.add(entry);
      }
    }
    if (!news.isEmpty()) {
      sessions.stream().filter(other -> !other.equals(from)).forEach(other -> send(news, other));
      changed.run();
    }
  }

  /** Outbids an entry in this router's name: a twin's, or its own from before it lost its state. */
  private void rebut(Entry entry) {
    Entry own = directory.own();
    if (entry.equals(own) || own.supersedes(entry) || !rebuttals.take(1, System.nanoTime())) {
      return;
    }
    if (!entry.router().equals(own.router())) {
      LOG.warn(
          "{} is also known as {}; do two routers have that address?",
          own.id(),
          entry.router().name());
    }
    directory.claim(entry.version() + 1);
    announce();
  }

  /** Tells the others what this router's loopback costs, if that is news. */
  public void loopbackCosts(long cost) {
    if (!directory.own().loopbackCost().equals(OptionalLong.of(cost))) {
      directory.claim(OptionalLong.of(cost), directory.own().tags());
      announce();
    }
  }

  /** Tells the others the tags of this router's interfaces, if they are news. */
  public void tagged(Set<String> tags) {
    if (!directory.own().tags().equals(tags)) {
      directory.claim(directory.own().loopbackCost(), tags);
      announce();
    }
  }

  private void announce() {
    sessions.forEach(session -> send(List.of(directory.own()), session));
    changed.run();
  }

  private static void send(List<Entry> entries, Session session) {
    for (int from = 0; from < entries.size(); from += ENTRIES_SENT_AT_ONCE) {
      List<Entry> batch =
          entries.subList(from, Math.min(entries.size(), from + ENTRIES_SENT_AT_ONCE));
      session.send(Frame.newBuilder().setNames(Entry.encode(batch)).build());
    }
  }
}
