package copse.agent.wire;

import static copse.agent.wire.ValueCodec.decodeBandwidth;
import static copse.agent.wire.ValueCodec.decodeDistance;
import static copse.agent.wire.ValueCodec.decodeNode;
import static copse.agent.wire.ValueCodec.printable;

import copse.core.value.BookingRefusal;
import copse.core.value.GroupId;
import copse.core.value.Invariant;
import copse.core.value.NodeId;
import copse.core.value.Protocol;
import copse.core.value.Refusal;
import copse.proto.value.v1.Refusal.LinkClosed.Cause;
import java.util.Optional;

/** Every kind of refusal. Its free text is cut to one printable line. */
public final class RefusalCodec {
  private RefusalCodec() {}

  public static copse.proto.value.v1.Refusal encode(Refusal refusal) {
    var wire = copse.proto.value.v1.Refusal.newBuilder();
    if (refusal instanceof Refusal.LinkFull full) {
      encodeFull(full, wire);
    } else if (refusal instanceof Refusal.LinkClosed closed) {
      wire.getLinkClosedBuilder()
          .setLink(ValueCodec.encode(closed.link()))
          .setCause(encode(closed.cause()))
          .setUnrouted(closed.cause() == Refusal.LinkClosed.Cause.UNROUTED);
    } else if (refusal instanceof Refusal.Unreachable far) {
      var part = wire.getUnreachableBuilder();
      part.setFrom(ValueCodec.encode(far.from())).setTo(ValueCodec.encode(far.to()));
      far.summary().map(ValueCodec::encode).ifPresent(part::setSummary);
      far.cause().map(ValueCodec::printable).ifPresent(part::setCause);
    } else if (refusal instanceof Refusal.NoAgent silent) {
      var part = wire.getNoAgentBuilder();
      part.setAt(ValueCodec.encode(silent.at())).setVia(printable(silent.via()));
      silent.router().map(ValueCodec::encode).ifPresent(part::setRouter);
    } else if (refusal instanceof Refusal.TooFar far) {
      wire.getTooFarBuilder()
          .setMember(ValueCodec.encode(far.member()))
          .setFrom(ValueCodec.encode(far.from()))
          .setNeeded(far.needed().cost())
          .setLimit(far.limit().cost())
          .setObstacle(encode(far.obstacle()));
    } else if (refusal instanceof Refusal.TooLate late) {
      encodeLate(late, wire.getTooLateBuilder());
    } else if (refusal instanceof Refusal.Unsettled loop) {
      wire.getUnsettledBuilder()
          .setAt(ValueCodec.encode(loop.at()))
          .setToward(ValueCodec.encode(loop.toward()));
    } else if (refusal instanceof Refusal.NameTaken taken) {
      wire.setNameTaken(printable(taken.name()));
    } else if (refusal instanceof Refusal.TrafficClaimed claimed) {
      wire.getTrafficClaimedBuilder()
          .setGroup(claimed.group())
          .setHolder(claimed.holder())
          .setSource(ValueCodec.encode(claimed.source()))
          .setDestination(ValueCodec.encode(claimed.destination()))
          .setBesideMulticast(claimed.besideMulticast());
    } else if (refusal instanceof Refusal.NotFound missing) {
      wire.setNotFound(printable(missing.name()));
    } else if (refusal instanceof Refusal.Invalid invalid) {
      var part = wire.getInvalidBuilder().setProblem(printable(invalid.problem()));
      invalid.subject().map(ValueCodec::encode).ifPresent(part::setSubject);
    } else if (refusal instanceof Refusal.RouterFault fault) {
      wire.setRouterFault(fault(fault.router()).setProblem(printable(fault.problem())));
    } else if (refusal instanceof Refusal.PathFault fault) {
      wire.setRouterFault(
          fault(fault.router())
              .setProblem(printable(fault.problem()))
              .setOnPath(true)
              .addAllNeighbours(ValueCodec.encodeNodes(fault.neighbours())));
    } else if (refusal instanceof Refusal.Contended contended) {
      wire.setContended(ValueCodec.encode(contended.router()));
    } else if (refusal instanceof Refusal.NeedsUpgrade old) {
      wire.setRouterFault(
          fault(old.router()).addAllMissingFeatures(ProtocolWords.encode(Protocol.NUMBER)));
    } else if (refusal instanceof Refusal.Displaced displaced) {
      wire.setRouterFault(fault(displaced.router()).setDisplacedBy(displaced.by()));
    } else if (refusal instanceof Refusal.NoTransit closed) {
      wire.setRouterFault(fault(closed.router()).setNoTransit(printable(closed.why())));
    } else if (refusal instanceof BookingRefusal ofTime) {
      ScheduleCodec.encode(ofTime, wire);
    } else if (refusal instanceof Refusal.Forbidden forbidden) {
      wire.setForbidden(printable(forbidden.problem()));
    } else if (refusal instanceof Refusal.TimedOut late) {
      wire.setTimedOut(printable(late.waitingFor()));
    } else {
      throw Invariant.unhandled(refusal);
    }
    return wire.build();
  }

  private static void encodeLate(
      Refusal.TooLate late, copse.proto.value.v1.Refusal.TooLate.Builder wire) {
    wire.setFrom(ValueCodec.encode(late.from()))
        .setTo(ValueCodec.encode(late.to()))
        .setLeastNanos(late.least().nanos())
        .setBudgetNanos(late.budget().nanos());
    late.obstacle().map(RefusalCodec::encode).ifPresent(wire::setObstacle);
  }

  private static Refusal decodeLate(copse.proto.value.v1.Refusal.TooLate wire) {
    return new Refusal.TooLate(
        decodeNode(wire.getFrom()),
        decodeNode(wire.getTo()),
        ValueCodec.decodeDelay(wire.getLeastNanos()),
        ValueCodec.decodeDelay(wire.getBudgetNanos()),
        wire.hasObstacle() ? Optional.of(decode(wire.getObstacle())) : Optional.empty());
  }

  private static void encodeFull(Refusal.LinkFull full, copse.proto.value.v1.Refusal.Builder wire) {
    var part =
        wire.getLinkFullBuilder()
            .setLink(ValueCodec.encode(full.link()))
            .setWanted(full.wanted().bitsPerSecond())
            .setFree(full.free().bitsPerSecond());
    full.from().map(ValueCodec::encode).ifPresent(part::setFrom);
    full.shared()
        .ifPresent(
            port ->
                part.setPortRouter(ValueCodec.encode(port.router()))
                    .setSharedPort(printable(port.name())));
  }

  public static Refusal decode(copse.proto.value.v1.Refusal wire) {
    return switch (wire.getKindCase()) {
      case LINK_FULL -> decode(wire.getLinkFull());
      case LINK_CLOSED ->
          new Refusal.LinkClosed(
              ValueCodec.decode(wire.getLinkClosed().getLink()), decode(wire.getLinkClosed()));
      case UNREACHABLE -> {
        var part = wire.getUnreachable();
        yield new Refusal.Unreachable(
            decodeNode(part.getFrom()),
            decodeNode(part.getTo()),
            part.hasSummary()
                ? Optional.of(ValueCodec.decode(part.getSummary()))
                : Optional.empty(),
            Optional.of(printable(part.getCause())).filter(cause -> !cause.isEmpty()));
      }
      case NO_AGENT -> {
        var part = wire.getNoAgent();
        yield new Refusal.NoAgent(
            decodeNode(part.getAt()),
            part.hasRouter() ? Optional.of(decodeNode(part.getRouter())) : Optional.empty(),
            printable(part.getVia()));
      }
      case TOO_FAR -> {
        var part = wire.getTooFar();
        yield new Refusal.TooFar(
            decodeNode(part.getMember()),
            decodeNode(part.getFrom()),
            decodeDistance(part.getNeeded()),
            decodeDistance(part.getLimit()),
            decode(part.getObstacle()));
      }
      case TOO_LATE -> decodeLate(wire.getTooLate());
      case UNSETTLED ->
          new Refusal.Unsettled(
              decodeNode(wire.getUnsettled().getAt()), decodeNode(wire.getUnsettled().getToward()));
      case NAME_TAKEN -> new Refusal.NameTaken(printable(wire.getNameTaken()));
      case TRAFFIC_CLAIMED -> {
        var part = wire.getTrafficClaimed();
        yield new Refusal.TrafficClaimed(
            GroupId.checkName(part.getGroup()),
            GroupId.checkName(part.getHolder()),
            ValueCodec.decode(part.getSource()),
            ValueCodec.decode(part.getDestination()),
            part.getBesideMulticast());
      }
      case NOT_FOUND -> new Refusal.NotFound(printable(wire.getNotFound()));
      case INVALID -> {
        var part = wire.getInvalid();
        yield new Refusal.Invalid(
            part.hasSubject() ? Optional.of(decodeNode(part.getSubject())) : Optional.empty(),
            printable(part.getProblem()));
      }
      case ROUTER_FAULT -> decode(wire.getRouterFault());
      case CONTENDED -> new Refusal.Contended(decodeNode(wire.getContended()));
      case TIMED_OUT -> new Refusal.TimedOut(printable(wire.getTimedOut()));
      case BOOKED -> ScheduleCodec.decode(wire.getBooked());
      case OVER -> new BookingRefusal.Over(ScheduleCodec.decodeTime(wire.getOver()));
      case BORROWED -> new BookingRefusal.Borrowed();
      case RECALLED ->
          new BookingRefusal.Recalled(
              ValueCodec.decode(wire.getRecalled().getLink()),
              GroupId.checkName(wire.getRecalled().getBy()));
      case CLOCKS_DIFFER -> new BookingRefusal.ClocksDiffer(decodeNode(wire.getClocksDiffer()));
      case FORBIDDEN -> new Refusal.Forbidden(printable(wire.getForbidden()));
      case KIND_NOT_SET -> throw new IllegalArgumentException("a refusal of no known kind");
    };
  }

  private static copse.proto.value.v1.Refusal.RouterFault.Builder fault(NodeId router) {
    return copse.proto.value.v1.Refusal.RouterFault.newBuilder()
        .setRouter(ValueCodec.encode(router));
  }

  private static Refusal decode(copse.proto.value.v1.Refusal.LinkFull wire) {
    return new Refusal.LinkFull(
        ValueCodec.decode(wire.getLink()),
        decodeBandwidth(wire.getWanted()),
        decodeBandwidth(wire.getFree()),
        wire.hasFrom() ? Optional.of(decodeNode(wire.getFrom())) : Optional.empty(),
        wire.hasPortRouter()
            ? Optional.of(
                new Refusal.LinkFull.SharedPort(
                    decodeNode(wire.getPortRouter()), printable(wire.getSharedPort())))
            : Optional.empty());
  }

  private static Refusal decode(copse.proto.value.v1.Refusal.RouterFault wire) {
    NodeId router = decodeNode(wire.getRouter());
    if (wire.getOnPath()) {
      return new Refusal.PathFault(
          router, ValueCodec.decodeNodes(wire.getNeighboursList()), printable(wire.getProblem()));
    }
    if (!wire.getNoTransit().isEmpty()) {
      return new Refusal.NoTransit(router, printable(wire.getNoTransit()));
    }
    if (!wire.getDisplacedBy().isEmpty()) {
      return new Refusal.Displaced(router, GroupId.checkName(wire.getDisplacedBy()));
    }
    return wire.getMissingFeaturesCount() > 0
        ? new Refusal.NeedsUpgrade(router)
        : new Refusal.RouterFault(router, printable(wire.getProblem()));
  }

  private static Cause encode(Refusal.LinkClosed.Cause cause) {
    return switch (cause) {
      case DOWN -> Cause.CAUSE_DOWN;
      case DRAINED, UNROUTED -> Cause.CAUSE_DRAINED;
      case AVOIDED -> Cause.CAUSE_AVOIDED;
      case SLOWER -> Cause.CAUSE_SLOWER;
      case REGROUPED -> Cause.CAUSE_REGROUPED;
      case FLAPPING -> Cause.CAUSE_FLAPPING;
      case EXCLUSIVE -> Cause.CAUSE_EXCLUSIVE;
      case SHARED -> Cause.CAUSE_SHARED;
    };
  }

  private static Refusal.LinkClosed.Cause decode(copse.proto.value.v1.Refusal.LinkClosed wire) {
    return switch (wire.getCause()) {
      case CAUSE_DOWN -> Refusal.LinkClosed.Cause.DOWN;
      case CAUSE_DRAINED ->
          wire.getUnrouted() ? Refusal.LinkClosed.Cause.UNROUTED : Refusal.LinkClosed.Cause.DRAINED;
      case CAUSE_AVOIDED -> Refusal.LinkClosed.Cause.AVOIDED;
      case CAUSE_SLOWER -> Refusal.LinkClosed.Cause.SLOWER;
      case CAUSE_REGROUPED -> Refusal.LinkClosed.Cause.REGROUPED;
      case CAUSE_FLAPPING -> Refusal.LinkClosed.Cause.FLAPPING;
      case CAUSE_EXCLUSIVE -> Refusal.LinkClosed.Cause.EXCLUSIVE;
      case CAUSE_SHARED -> Refusal.LinkClosed.Cause.SHARED;
      case CAUSE_UNSPECIFIED, UNRECOGNIZED ->
          throw new IllegalArgumentException("a link is closed for no known cause");
    };
  }
}
