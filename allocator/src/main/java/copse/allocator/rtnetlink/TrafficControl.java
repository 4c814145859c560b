package copse.allocator.rtnetlink;

import copse.netlink.Bytes;
import copse.netlink.Fields;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import copse.netlink.NetlinkRequest;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;

/** One HTB qdisc, at the root of an interface, with its classes and u32 filters. */
public record TrafficControl(Netlink socket, int device, int handle) {
  private static final int RTM_NEWQDISC = 36;
  private static final int RTM_DELQDISC = 37;
  private static final int RTM_GETQDISC = 38;
  private static final int RTM_NEWTCLASS = 40;
  private static final int RTM_DELTCLASS = 41;
  private static final int RTM_GETTCLASS = 42;
  private static final int RTM_NEWTFILTER = 44;
  private static final int RTM_DELTFILTER = 45;
  private static final int RTM_GETTFILTER = 46;
  private static final int TCMSG_BYTES = 20;
  private static final int TCA_KIND = 1;
  private static final int TCA_OPTIONS = 2;
  private static final int TCA_STATS2 = 7;
  private static final int TCA_STATS_BASIC = 1;
  private static final int TCA_STATS_QUEUE = 3;
  private static final int TCA_STATS_PKT64 = 8;
  private static final int NLM_F_ECHO = 8;
  private static final int TCA_U32_CLASSID = 1;
  private static final int TCA_U32_SEL = 5;
  private static final byte TC_U32_TERMINAL = 1;
  private static final int FEW_CLASSES = 128;

  /** What a class has sent and dropped since it was made. The drops wrap at 32 bits. */
  public record Counters(long bytes, long packets, int drops) {}

  /** Sends the frames of a protocol whose first four bytes, masked, equal a value, to a class. */
  public record Filter(int preference, int etherType, int value, int mask, int classId) {}

  /** The qdiscs of every interface. */
  public static List<Qdisc> qdiscs(Netlink socket) throws KernelException {
    List<Qdisc> qdiscs = new ArrayList<>();
    socket.query(
        new NetlinkRequest(RTM_GETQDISC, NetlinkRequest.DUMP, new byte[TCMSG_BYTES]),
        qdisc -> {
          String kind = qdisc.after(TCMSG_BYTES).attribute(TCA_KIND).text();
          qdiscs.add(
              new Qdisc(
                  qdisc.u32(4),
                  qdisc.u32(12),
                  qdisc.u32(8),
                  Discipline.read(kind, options(qdisc)),
                  queueStatistics(qdisc).u32(8)));
        });
    return qdiscs;
  }

  /** Takes the place of the root qdisc, whichever that is. */
  public void create(int defaultClass) throws KernelException {
    deleteRoot();
    attach(Qdisc.ROOT, handle, new Discipline.Htb(defaultClass));
  }

  /**
   * Puts a new qdisc in the place of a class's present one, whose packets are dropped.
   *
   * @param newHandle 0 to have the kernel choose
   */
  public void attach(int parent, int newHandle, Discipline discipline) throws KernelException {
    int flags = NetlinkRequest.CREATE | NetlinkRequest.REPLACE | NetlinkRequest.EXCLUSIVE;
    NetlinkRequest request = request(RTM_NEWQDISC, flags, newHandle, parent, 0);
    discipline.write(request.text(TCA_KIND, discipline.kind()), TCA_OPTIONS);
    socket.change(request);
  }

  /** Changes the settings of a class's qdisc, which keeps its packets. */
  public void adjust(int parent, Discipline discipline) throws KernelException {
    NetlinkRequest request =
        request(RTM_NEWQDISC, 0, 0, parent, 0).text(TCA_KIND, discipline.kind());
    if (discipline instanceof Discipline.FairQueue fair) {
      fair.change(request.nest(TCA_OPTIONS)).end();
    } else {
      discipline.write(request, TCA_OPTIONS);
    }
    socket.change(request);
  }

  /** Gives a class, or the interface, its default qdisc back. */
  public void detach(int parent) throws KernelException {
    socket.change(
        request(RTM_DELQDISC, 0, 0, parent, 0), KernelException.ENOENT, KernelException.ENODEV);
  }

  /** Whether packets wait in the class. */
  public boolean isBacklogged(int classId) throws KernelException {
    return readClass(classId).stream().anyMatch(body -> queueStatistics(body).u32(0) > 0);
  }

  private List<Fields> readClass(int classId) throws KernelException {
    List<Fields> found = new ArrayList<>();
    socket.query(
        request(RTM_GETTCLASS, NLM_F_ECHO, handle | classId, 0, 0),
        found::add,
        KernelException.ENOENT);
    return found;
  }

  public void deleteRoot() throws KernelException {
    detach(Qdisc.ROOT);
  }

  public Map<Integer, HtbClass> classes() throws KernelException {
    Map<Integer, HtbClass> classes = new HashMap<>();
    forEachClass((id, body) -> classes.put(id, HtbClass.read(body.u32(12), options(body))));
    return classes;
  }

  public Map<Integer, Counters> counters() throws KernelException {
    Map<Integer, Counters> counters = new HashMap<>();
    forEachClass((id, body) -> counters.put(id, countersIn(body)));
    return counters;
  }

  /** Those of some classes. A few are quicker asked for one by one. */
  public Map<Integer, Counters> counters(Set<Integer> classIds) throws KernelException {
    Map<Integer, Counters> counters = new HashMap<>();
    if (classIds.size() > FEW_CLASSES) {
      counters.putAll(counters());
      counters.keySet().retainAll(classIds);
      return counters;
    }
    for (int id : classIds) {
      readClass(id).forEach(body -> counters.put(id, countersIn(body)));
    }
    return counters;
  }

  private static Counters countersIn(Fields body) {
    Fields stats = body.after(TCMSG_BYTES).attribute(TCA_STATS2);
    Fields basic = stats.attribute(TCA_STATS_BASIC);
    long packets =
        Math.max(Integer.toUnsignedLong(basic.u32(8)), stats.attribute(TCA_STATS_PKT64).u64(0));
    return new Counters(basic.u64(0), packets, queueStatistics(body).u32(8));
  }

  /** Makes the class, or changes it in place. A class cannot change its parent. */
  public void putClass(int classId, HtbClass settings) throws KernelException {
    NetlinkRequest request =
        request(RTM_NEWTCLASS, NetlinkRequest.CREATE, handle | classId, settings.parent(), 0);
    settings.write(request.text(TCA_KIND, "htb").nest(TCA_OPTIONS));
    socket.change(request.end());
  }

  public void deleteClass(int classId) throws KernelException {
    socket.change(
        request(RTM_DELTCLASS, 0, handle | classId, 0, 0),
        KernelException.ENOENT,
        KernelException.ENODEV);
  }

  /** The u32 filters that name a class. */
  public Set<Filter> filters() throws KernelException {
    Set<Filter> filters = new HashSet<>();
    socket.query(
        request(RTM_GETTFILTER, NetlinkRequest.DUMP, 0, handle, 0),
        body -> {
          int target = options(body).attribute(TCA_U32_CLASSID).u32(0);
          Fields key = options(body).attribute(TCA_U32_SEL).after(16);
          int info = body.u32(16);
          if (target != 0) {
            filters.add(
                new Filter(
                    info >>> 16,
                    networkOrder(info),
                    key.after(4).be32(),
                    key.be32(),
                    target ^ handle));
          }
        });
    return filters;
  }

  public void replaceFilters(Set<Filter> filters) throws KernelException {
    socket.change(request(RTM_DELTFILTER, 0, 0, handle, 0), KernelException.ENOENT);
    for (Filter filter : filters) {
      byte[] selector = new byte[32];
      Bytes.struct(selector)
          .put(0, TC_U32_TERMINAL)
          .put(2, (byte) 1)
          .put(16, Bytes.be32(filter.mask))
          .put(20, Bytes.be32(filter.value));
      int info = filter.preference << 16 | networkOrder(filter.etherType);
      socket.change(
          request(RTM_NEWTFILTER, NetlinkRequest.CREATE | NetlinkRequest.EXCLUSIVE, 0, handle, info)
              .text(TCA_KIND, "u32")
              .nest(TCA_OPTIONS)
              .u32(TCA_U32_CLASSID, handle | filter.classId)
              .bytes(TCA_U32_SEL, selector)
              .end());
    }
  }

  private void forEachClass(BiConsumer<Integer, Fields> action) throws KernelException {
    socket.query(
        request(RTM_GETTCLASS, NetlinkRequest.DUMP, 0, 0, 0),
        body -> {
          if ((body.u32(8) & 0xffff_0000) == handle) {
            action.accept(body.u32(8) & 0xffff, body);
          }
        });
  }

  private NetlinkRequest request(int type, int flags, int object, int parent, int info) {
    byte[] header = new byte[TCMSG_BYTES];
    Bytes.struct(header).putInt(0).putInt(device).putInt(object).putInt(parent).putInt(info);
    return new NetlinkRequest(type, flags, header);
  }

  private static Fields queueStatistics(Fields body) {
    return body.after(TCMSG_BYTES).attribute(TCA_STATS2).attribute(TCA_STATS_QUEUE);
  }

  private static Fields options(Fields body) {
    return body.after(TCMSG_BYTES).attribute(TCA_OPTIONS);
  }

  private static int networkOrder(int sixteenBits) {
    return Short.toUnsignedInt(Bytes.struct(2).put(Bytes.be16(sixteenBits)).getShort(0));
  }
}
