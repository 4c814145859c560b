package copse.allocator.queue;

import copse.allocator.layout.KernelNames;
import copse.allocator.queue.Shares.Leaf;
import copse.allocator.rtnetlink.Discipline;
import copse.allocator.rtnetlink.HtbClass;
import copse.allocator.rtnetlink.Qdisc;
import copse.allocator.rtnetlink.TrafficControl;
import copse.allocator.rtnetlink.TrafficControl.Counters;
import copse.netlink.KernelException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** One port's classes and their queues, as last read or written. It writes only what differs. */
final class ClassTree {
  /** Replacing a queue drops what it holds, so one that is in use gets this long to run empty. */
  private static final Duration DRAINING = Duration.ofMillis(200);

  private static final Duration DRAINING_IN_ALL = Duration.ofSeconds(2);

  private final TrafficControl control;
  private final Map<Integer, HtbClass> classes;

  /** By the id of their parent. */
  private final Map<Integer, Queue> queues = new HashMap<>();

  private long patienceNanos = DRAINING_IN_ALL.toNanos();

  /** A qdisc, whose handle is 0 if the kernel chose it since the tree was read. */
  private record Queue(int handle, Discipline discipline) {}

  ClassTree(TrafficControl control, List<Qdisc> qdiscs) throws KernelException {
    this.control = control;
    classes = control.classes();
    for (Qdisc qdisc : qdiscs) {
      if (qdisc.device() == control.device() && qdisc.isConfiguredEgress()) {
        queues.put(qdisc.parent(), new Queue(qdisc.handle(), qdisc.discipline()));
      }
    }
  }

  TrafficControl control() {
    return control;
  }

  /** Whether it can be put right without replacing the root qdisc. */
  boolean isSound() {
    Queue root = new Queue(KernelNames.QDISC, new Discipline.Htb(KernelNames.DEFAULT_CLASS));
    return root.equals(queues.get(Qdisc.ROOT))
        && classes.entrySet().stream()
            .allMatch(found -> mayBeParent(found.getValue().parent(), found.getKey()));
  }

  boolean has(int classId) {
    return classes.containsKey(classId);
  }

  Set<Integer> classIds() {
    return Set.copyOf(classes.keySet());
  }

  @Nullable Leaf leaf(int classId) {
    HtbClass settings = classes.get(classId);
    if (settings == null) {
      return null;
    }
    List<Discipline> queue = new ArrayList<>();
    for (Queue next = queues.get(KernelNames.QDISC | classId);
        next != null;
        next = queues.get(childOf(next.handle))) {
      queue.add(next.discipline);
    }
    return new Leaf(settings, queue);
  }

  void putClass(int classId, HtbClass settings) throws KernelException {
    if (!settings.equals(classes.get(classId))) {
      control.putClass(classId, settings);
      classes.put(classId, settings);
    }
  }

  void putLeaf(int classId, Leaf leaf) throws KernelException {
    boolean inUse = classes.containsKey(classId);
    putClass(classId, leaf.settings());
    int parent = KernelNames.QDISC | classId;
    for (Discipline discipline : leaf.queue()) {
      Queue held = queues.get(parent);
      // Only a qdisc that may get a child needs a handle that is known.
      int handle = discipline instanceof Discipline.Segmenter ? KernelNames.segmenter(classId) : 0;
      if (held == null || !isAdjustable(held, handle, discipline)) {
        if (inUse) {
          drain(classId);
        }
        control.attach(parent, handle, discipline);
        forget(parent);
      } else if (!held.discipline.equals(discipline)) {
        control.adjust(parent, discipline);
      }
      queues.put(parent, new Queue(handle, discipline));
      parent = childOf(handle);
    }
    if (queues.containsKey(parent)) {
      // Someone gave the segmenter a child in place of its FIFO, which only a new one has again.
      control.detach(KernelNames.QDISC | classId);
      forget(KernelNames.QDISC | classId);
      putLeaf(classId, leaf);
    }
  }

  /**
   * Writes classes, which are given parents first. A class cannot change its parent, so one that
   * must is made anew once it has run empty.
   */
  void put(Map<Integer, Leaf> wanted) throws KernelException {
    for (Map.Entry<Integer, Leaf> each : wanted.entrySet()) {
      HtbClass held = classes.get(each.getKey());
      if (held != null && held.parent() != each.getValue().settings().parent()) {
        delete(each.getKey(), true);
      } else if (held != null
          && !each.getValue().queue().isEmpty()
          && !queues.containsKey(KernelNames.QDISC | each.getKey())) {
        deleteChildren(each.getKey(), true);
      }
      putLeaf(each.getKey(), each.getValue());
    }
  }

  /** Deletes a class and those below it, if need be once they have run empty. */
  void delete(int classId, boolean patiently) throws KernelException {
    if (classes.containsKey(classId)) {
      if (!queues.containsKey(KernelNames.QDISC | classId)) {
        deleteChildren(classId, patiently);
      } else if (patiently) {
        drain(classId);
      }
      control.deleteClass(classId);
      classes.remove(classId);
      forget(KernelNames.QDISC | classId);
    }
  }

  private void deleteChildren(int classId, boolean patiently) throws KernelException {
    for (int child :
        classes.entrySet().stream()
            .filter(each -> each.getValue().parent() == (KernelNames.QDISC | classId))
            .map(Map.Entry::getKey)
            .toList()) {
      delete(child, patiently);
    }
  }

  /** Reads the kernel. A queue's own count includes what it drops after it has accepted it. */
  Map<Integer, Counters> counters() throws KernelException {
    Map<Integer, Counters> counters = control.counters();
    for (Qdisc qdisc : TrafficControl.qdiscs(control.socket())) {
      if (qdisc.device() == control.device()) {
        counters.computeIfPresent(
            qdisc.parent() ^ KernelNames.QDISC,
            (classId, sent) -> new Counters(sent.bytes(), sent.packets(), qdisc.drops()));
      }
    }
    return counters;
  }

  private static boolean isAdjustable(Queue held, int handle, Discipline wanted) {
    if (held.discipline instanceof Discipline.FairQueue old
        && wanted instanceof Discipline.FairQueue fair) {
      return old.flows() == fair.flows();
    }
    return held.discipline.kind().equals(wanted.kind()) && (handle == 0 || handle == held.handle);
  }

  private void drain(int classId) throws KernelException {
    long began = System.nanoTime();
    long longest = Math.min(patienceNanos, DRAINING.toNanos());
    while (System.nanoTime() - began < longest && control.isBacklogged(classId)) {
      LockSupport.parkNanos(Duration.ofMillis(1).toNanos());
    }
    patienceNanos -= System.nanoTime() - began;
  }

  private void forget(int parent) {
    Queue gone = queues.remove(parent);
    if (gone != null) {
      forget(childOf(gone.handle));
    }
  }

  private static int childOf(int handle) {
    return handle | 1;
  }

  private static boolean mayBeParent(int parent, int classId) {
    if (classId == KernelNames.ROOT_CLASS) {
      return parent == Qdisc.ROOT;
    }
    return parent == (KernelNames.QDISC | KernelNames.ROOT_CLASS)
        || (classId >= KernelNames.FIRST_GROUP_CLASS
            && (parent ^ KernelNames.QDISC) >= KernelNames.PARENT_CLASS);
  }
}
