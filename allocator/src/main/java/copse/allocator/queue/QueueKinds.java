package copse.allocator.queue;

import copse.allocator.layout.KernelNames;
import copse.allocator.rtnetlink.Discipline;
import copse.allocator.rtnetlink.HtbClass;
import copse.allocator.rtnetlink.TrafficControl;
import copse.netlink.KernelException;

/** Which of the qdiscs that Copse can do without are in this kernel. */
record QueueKinds(boolean fairQueue, boolean segmenter) {
  static final QueueKinds ALL = new QueueKinds(true, true);

  /** Asks by attaching each to a class that no packet uses, which is then deleted. */
  static QueueKinds of(TrafficControl control, HtbClass anyLeaf) throws KernelException {
    control.putClass(KernelNames.TRIAL_CLASS, anyLeaf);
    try {
      return new QueueKinds(
          accepts(control, new Discipline.FairQueue(1, 1, 1, 1, 1)),
          accepts(control, new Discipline.Segmenter(1, 1)));
    } finally {
      control.deleteClass(KernelNames.TRIAL_CLASS);
    }
  }

  private static boolean accepts(TrafficControl control, Discipline discipline)
      throws KernelException {
    try {
      control.attach(control.handle() | KernelNames.TRIAL_CLASS, 0, discipline);
      return true;
    } catch (KernelException refusal) {
      if (refusal.isAnyOf(KernelException.ENOENT)) {
        return false;
      }
      throw refusal;
    }
  }
}
