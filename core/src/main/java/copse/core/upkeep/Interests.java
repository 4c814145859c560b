package copse.core.upkeep;

import copse.core.protocol.Listeners;
import copse.core.registry.Group;
import copse.core.registry.Part;
import copse.core.registry.Registry;
import copse.core.registry.Transitions;
import copse.core.runtime.NodeContext;
import copse.core.value.GroupId;
import copse.core.value.Interest;
import copse.core.value.Limits;
import copse.core.value.NodeId;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * Lets every router of a structure know what each member's site listens to, so that it sends
 * nothing else down the branch to it. A member floods each change. Neighbours tell each other all
 * that they know when they first meet in a group, so nothing is repeated or stored.
 */
public final class Interests {
  private final NodeContext context;
  private final Registry registry;
  private final Transitions transitions;
  private final Map<GroupId, Interest> own = new HashMap<>();
  private final Map<GroupId, Table> tables = new TreeMap<>();
  private long lastSerial;

  /** What is known here of one group. */
  private static final class Table {
    final Map<NodeId, Listeners.Entry> entries = new TreeMap<>();
    Set<NodeId> members = Set.of();

    /** The neighbours that have been told all, and so need only the changes. */
    final Set<NodeId> informed = new TreeSet<>();
  }

  Interests(NodeContext context, Registry registry, Transitions transitions) {
    this.context = context;
    this.registry = registry;
    this.transitions = transitions;
  }

  void review(Group group) {
    Set<NodeId> members = new TreeSet<>();
    Set<NodeId> neighbours = new TreeSet<>();
    for (Part part : group.running().reserved().toList()) {
      if (part.plan().version().spec().selector().isPruned()) {
        members.addAll(part.plan().structure().members());
        neighbours.addAll(part.neighbours());
      }
    }
    if (neighbours.isEmpty()) {
      if (group.running().reserved().allMatch(part -> part.neighbours().isEmpty())) {
        own.remove(group.id());
      }
      tables.remove(group.id());
      transitions.listen(group, Map.of());
      return;
    }
    Table table = tables.computeIfAbsent(group.id(), first -> new Table());
    if (!table.members.containsAll(members)) {
      // What came earlier of the new members was thrown away.
      table.informed.clear();
    }
    table.members = members;
    table.entries.keySet().retainAll(members);
    table.informed.retainAll(neighbours);
    publish(group.id(), table);
    for (NodeId neighbour : neighbours) {
      if (table.informed.add(neighbour)) {
        send(neighbour, group.id(), table.entries.values(), true);
      }
    }
    prune(group, table);
  }

  /** The neighbour may have restarted, or missed messages. */
  void sessionBegan(NodeId neighbour) {
    context
        .scheduler()
        .spread(
            List.copyOf(tables.keySet()),
            id -> {
              Table table = tables.get(id);
              if (table != null && table.informed.contains(neighbour)) {
                send(neighbour, id, table.entries.values(), true);
              }
            });
  }

  /** Takes in what this router's own site listens to. */
  public void hear(GroupId id, Interest interest) {
    own.put(id, interest);
    review(registry.get(id));
  }

  public void receive(NodeId neighbour, Listeners news) {
    Table table = tables.get(news.group());
    if (table == null) {
      return;
    }
    if (news.wantsAll()) {
      send(neighbour, news.group(), table.entries.values(), false);
    }
    List<Listeners.Entry> newer = new ArrayList<>();
    for (Listeners.Entry entry : news.entries()) {
      Listeners.Entry known = table.entries.get(entry.member());
      if (table.members.contains(entry.member())
          && (known == null || known.serial() < entry.serial())) {
        table.entries.put(entry.member(), entry);
        newer.add(entry);
      }
    }
    // What an earlier agent said for this router gives way to what holds now.
    publish(news.group(), table);
    newer.retainAll(table.entries.values());
    for (NodeId other : table.informed) {
      if (!other.equals(neighbour)) {
        send(other, news.group(), newer, false);
      }
    }
    prune(registry.get(news.group()), table);
  }

  private void publish(GroupId id, Table table) {
    Interest interest = own.get(id);
    Listeners.Entry said = table.entries.get(context.self());
    if (interest != null
        && table.members.contains(context.self())
        && (said == null || !said.interest().equals(interest))) {
      lastSerial = context.ofThisRun(Math.max(lastSerial, said == null ? 0 : said.serial()) + 1);
      Listeners.Entry entry = new Listeners.Entry(context.self(), lastSerial, interest);
      table.entries.put(context.self(), entry);
      table.informed.forEach(neighbour -> send(neighbour, id, List.of(entry), false));
    }
  }

  private void prune(Group group, Table table) {
    Map<NodeId, Interest> interests = new TreeMap<>();
    table.entries.forEach((member, entry) -> interests.put(member, entry.interest()));
    interests.remove(context.self());
    transitions.listen(group, interests);
  }

  /** In as many messages as keep each small. */
  private void send(
      NodeId neighbour, GroupId id, Collection<Listeners.Entry> entries, boolean wantsAll) {
    List<Listeners.Entry> part = new ArrayList<>();
    int size = 0;
    for (Listeners.Entry entry : entries) {
      if (size >= Limits.CHANNELS) {
        context.send(neighbour, new Listeners(id, part, false));
        part = new ArrayList<>();
        size = 0;
      }
      part.add(entry);
      size += 1 + entry.interest().channels().size();
    }
    if (wantsAll || !part.isEmpty()) {
      context.send(neighbour, new Listeners(id, part, wantsAll));
    }
  }
}
