package copse.allocator.rtnetlink;

import copse.netlink.Bytes;
import copse.netlink.Fields;
import copse.netlink.NetlinkRequest;

/** A qdisc's kind and settings, in units that make what is read equal what was written. */
public sealed interface Discipline {
  String kind();

  /** Adds the settings to a request, as its attribute of this number. */
  void write(NetlinkRequest request, int attribute);

  static Discipline read(String kind, Fields options) {
    return switch (kind) {
      case Htb.KIND -> new Htb(options.attribute(Htb.TCA_HTB_INIT).u32(8));
      case Fifo.KIND -> new Fifo(options.u32(0));
      case FairQueue.KIND -> FairQueue.read(options);
      case Segmenter.KIND -> Segmenter.read(options);
      default -> new Other(kind);
    };
  }

  /** The root of a tree of classes. Packets that nothing classifies go to the default class. */
  record Htb(int defaultClass) implements Discipline {
    private static final String KIND = "htb";
    private static final int TCA_HTB_INIT = 2;
    private static final int VERSION = 3;
    private static final int RATE_TO_QUANTUM = 10;

    @Override
    public String kind() {
      return KIND;
    }

    @Override
    public void write(NetlinkRequest request, int attribute) {
      byte[] init =
          Bytes.struct(20).putInt(VERSION).putInt(RATE_TO_QUANTUM).putInt(defaultClass).array();
      request.nest(attribute).bytes(TCA_HTB_INIT, init).end();
    }
  }

  /** First in, first out. */
  record Fifo(int limitBytes) implements Discipline {
    private static final String KIND = "bfifo";

    @Override
    public String kind() {
      return KIND;
    }

    @Override
    public void write(NetlinkRequest request, int attribute) {
      request.u32(attribute, limitBytes);
    }
  }

  /** fq_codel (RFC 8290). The number of its flows cannot be changed in place. */
  record FairQueue(
      int flows, int limitPackets, int limitBytes, int targetMillis, int intervalMillis)
      implements Discipline {
    private static final String KIND = "fq_codel";
    private static final int TARGET = 1;
    private static final int LIMIT = 2;
    private static final int INTERVAL = 3;
    private static final int FLOWS = 5;
    private static final int MEMORY_LIMIT = 9;

    /** The kernel rounds times down to 1,024 ns. */
    private static FairQueue read(Fields options) {
      return new FairQueue(
          options.attribute(FLOWS).u32(0),
          options.attribute(LIMIT).u32(0),
          options.attribute(MEMORY_LIMIT).u32(0),
          (options.attribute(TARGET).u32(0) + 500) / 1000,
          (options.attribute(INTERVAL).u32(0) + 500) / 1000);
    }

    @Override
    public String kind() {
      return KIND;
    }

    @Override
    public void write(NetlinkRequest request, int attribute) {
      change(request.nest(attribute).u32(FLOWS, flows)).end();
    }

    /** The settings that an existing queue accepts. */
    NetlinkRequest change(NetlinkRequest options) {
      return options
          .u32(LIMIT, limitPackets)
          .u32(MEMORY_LIMIT, limitBytes)
          .u32(TARGET, targetMillis * 1000)
          .u32(INTERVAL, intervalMillis * 1000);
    }
  }

  /**
   * Cuts offloaded (GSO) packets into the frames that the link will carry. It is a TBF, which does
   * so with what exceeds its bucket, at a rate so high that no packet costs a token. It queues in a
   * FIFO of its own, unless it is given a child.
   */
  record Segmenter(int frameBytes, int limitBytes) implements Discipline {
    private static final String KIND = "tbf";
    private static final int TCA_TBF_PARMS = 1;
    private static final int TCA_TBF_RATE64 = 4;
    private static final int TCA_TBF_BURST = 6;
    private static final int LIMIT_AT = 24;

    /** The kernel does not give the bucket's size back. This idle field of the peak rate's does. */
    private static final int FRAME_AT = 32;

    private static final long BYTES_PER_SECOND = 125_000_000_000_000L;

    private static Segmenter read(Fields options) {
      Fields parameters = options.attribute(TCA_TBF_PARMS);
      return new Segmenter(parameters.u32(FRAME_AT), parameters.u32(LIMIT_AT));
    }

    @Override
    public String kind() {
      return KIND;
    }

    @Override
    public void write(NetlinkRequest request, int attribute) {
      byte[] parameters = new byte[36];
      Bytes.struct(parameters)
          .put(1, HtbClass.TC_LINKLAYER_ETHERNET)
          .putInt(8, -1)
          .putInt(LIMIT_AT, limitBytes)
          .putInt(FRAME_AT, frameBytes);
      request
          .nest(attribute)
          .bytes(TCA_TBF_PARMS, parameters)
          .bytes(TCA_TBF_RATE64, Bytes.struct(8).putLong(BYTES_PER_SECOND).array())
          .u32(TCA_TBF_BURST, frameBytes)
          .end();
    }
  }

  /** A kind that Copse never makes. */
  record Other(String kind) implements Discipline {
    @Override
    public void write(NetlinkRequest request, int attribute) {}
  }
}
