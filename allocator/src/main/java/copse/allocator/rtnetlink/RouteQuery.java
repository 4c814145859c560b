package copse.allocator.rtnetlink;

import copse.core.value.Address;
import copse.netlink.Bytes;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import copse.netlink.NetlinkRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Asks the kernel how it would route a packet, through all rules and checks.
 *
 * @param input the interface that the packet comes in on, or 0 if the router sends it
 */
public record RouteQuery(
    Address source, Address destination, int input, int mark, Service service) {
  private static final int RTA_DST = 1;
  private static final int RTA_SRC = 2;
  private static final int RTA_IIF = 3;
  private static final int RTA_TABLE = 15;
  private static final int RTA_MARK = 16;
  private static final int RTA_IP_PROTO = 27;
  private static final int RTA_SPORT = 28;
  private static final int RTA_DPORT = 29;
  private static final int RTM_F_LOOKUP_TABLE = 0x1000;

  /** What a packet has beside its addresses. */
  public record Service(int protocol, int sourcePort, int destinationPort, int tos) {
    public static final int TCP = 6;
    public static final int UDP = 17;
    public static final Service ANY = new Service(0, 0, 0, 0);
  }

  /** The route that a packet takes. */
  public record Answer(int table, int device) {}

  /** For a packet that the router sends, from whichever address it likes. */
  public static RouteQuery own(Address destination) {
    return new RouteQuery(
        Address.of(new byte[destination.bytes().length]), destination, 0, 0, Service.ANY);
  }

  public RouteQuery marked(int other) {
    return new RouteQuery(source, destination, input, other, service);
  }

  /** Empty if the packet would be dropped. */
  public Optional<Answer> ask(Netlink socket) {
    byte length = (byte) source.bits();
    byte[] header =
        Bytes.struct(MainRoute.HEADER_BYTES)
            .put(Family.of(source).number())
            .put(length)
            .put(length)
            .put((byte) service.tos)
            .putInt(8, source.isV4() ? RTM_F_LOOKUP_TABLE : 0)
            .array();
    NetlinkRequest request =
        new NetlinkRequest(MainRoute.RTM_GETROUTE, 0, header)
            .bytes(RTA_DST, destination.bytes())
            .bytes(RTA_SRC, source.bytes())
            .u32(RTA_IIF, input)
            .u32(RTA_MARK, mark);
    if (service.protocol == Service.TCP || service.protocol == Service.UDP) {
      request
          .bytes(RTA_IP_PROTO, new byte[] {(byte) service.protocol})
          .bytes(RTA_SPORT, Bytes.be16(service.sourcePort))
          .bytes(RTA_DPORT, Bytes.be16(service.destinationPort));
    }
    List<Answer> answers = new ArrayList<>();
    try {
      socket.query(
          request,
          reply ->
              answers.add(
                  new Answer(
                      reply.after(MainRoute.HEADER_BYTES).attribute(RTA_TABLE).u32(0),
                      reply.after(MainRoute.HEADER_BYTES).attribute(MainRoute.RTA_OIF).u32(0))));
    } catch (KernelException dropped) {
      return Optional.empty();
    }
    return answers.stream().findFirst();
  }
}
