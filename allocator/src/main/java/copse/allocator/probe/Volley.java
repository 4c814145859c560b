package copse.allocator.probe;

import copse.allocator.probe.ProbeTable.Course;
import copse.allocator.rtnetlink.Family;
import copse.core.probe.Probe;
import copse.core.probe.ProbeStep;
import copse.core.probe.Script.Kind;
import copse.core.probe.Script.Packet;
import copse.core.probe.Script.Way;
import copse.core.value.Address;
import copse.core.value.NodeId;
import copse.netlink.KernelException;
import copse.netlink.TransparentSocket;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * Sends a router's packets of one probe.
 *
 * @param someLink the interface that multicast is sent on
 */
record Volley(ProbeStep.Watch run, Probe probe, NodeId self, int someLink) {
  private static final int FIRST_PORT = 49_152;
  private static final int PORTS = 1 << 14;
  private static final int FLOWS_PER_RUN = 64;

  /** Sends all that it can, and then throws if there was one that it could not. */
  void send(int volley) throws KernelException {
    List<Disguise> disguises = Disguise.of(run.selector(), Family.of(probe.source()));
    Optional<KernelException> failure = Optional.empty();
    for (Packet packet : run.script().packets()) {
      boolean isLarge = packet.kind() == Kind.LARGE || packet.kind() == Kind.LARGER;
      Optional<Disguise> disguise =
          packet.kind().isOfConnection()
              ? Disguise.connection(disguises)
              : disguises.stream()
                  .skip(packet.series() % Math.max(1, disguises.size()))
                  .findFirst();
      if (disguise.isPresent()
          && packet.kind().volley() == volley
          && self.equals(packet.kind() == Kind.SYN_ACK ? probe.to() : probe.from())
          && (!isLarge || probe.largeBytes() > 0)) {
        try {
          send(
              packet,
              disguise.get(),
              isLarge ? probe.largeBytes() + (packet.kind() == Kind.LARGER ? 1 : 0) : 0);
        } catch (KernelException refusal) {
          failure = Optional.of(refusal);
        }
      }
    }
    if (failure.isPresent()) {
      throw failure.get();
    }
  }

  private void send(Packet packet, Disguise disguise, int ipBytes) throws KernelException {
    boolean v4 = probe.source().isV4();
    boolean isAnswer = packet.kind() == Kind.SYN_ACK;
    Address from = isAnswer ? probe.destination() : probe.source();
    Address to = isAnswer ? probe.source() : probe.destination();
    byte[] payload =
        new ProbeTable.PacketId((short) run.run(), probe.number(), packet.index())
            .payload(course(packet, disguise));
    payload =
        Arrays.copyOf(
            payload, Math.max(payload.length, ipBytes - (v4 ? 20 : 40) - Disguise.HEADER_BYTES));
    // A firewall must not take one packet for the sequel of its twin, unless they are of one
    // connection.
    int flow =
        packet.kind().isOfConnection() ? FLOWS_PER_RUN - 1 - packet.series() : packet.index();
    int port = FIRST_PORT + Math.floorMod(run.run() * FLOWS_PER_RUN + flow, PORTS);
    try (TransparentSocket socket = new TransparentSocket(v4, disguise.protocol())) {
      socket.setDscp(isAnswer ? 0 : disguise.dscp());
      if (probe.isMulticast()) {
        socket.setMulticastInterface(someLink);
      }
      socket.send(
          from.bytes(),
          to.bytes(),
          disguise.protocol() == Disguise.UDP ? disguise.port() : 0,
          disguise.packet(packet.kind(), port, from, to, payload));
    }
  }

  /** The answer to a packet that is the group's by its DSCP is not the group's. */
  private static Course course(Packet packet, Disguise disguise) {
    if (packet.way() != Way.PLANNED) {
      return packet.way() == Way.ROUTED ? Course.ROUTED : Course.UNTOUCHED;
    }
    if (packet.kind() != Kind.SYN_ACK) {
      return Course.FORTH;
    }
    return disguise.dscp() == 0 ? Course.BACK : Course.ROUTED;
  }
}
