package copse.agent.wire;

import static copse.agent.wire.ValueCodec.decodeDistance;
import static copse.agent.wire.ValueCodec.decodeNode;
import static copse.agent.wire.ValueCodec.decodeNodes;
import static copse.agent.wire.ValueCodec.encodeNodes;
import static copse.agent.wire.ValueCodec.require;

import copse.core.search.Step;
import copse.core.search.path.Detour;
import copse.core.search.path.Errand;
import copse.core.search.path.Finding;
import copse.core.search.path.Lay;
import copse.core.search.path.Lookout;
import copse.core.search.path.Report;
import copse.core.search.path.Sighting;
import copse.core.search.path.Trace;
import copse.core.search.path.Trail;
import copse.core.value.Limits;
import copse.core.value.LinkLoad;
import copse.core.value.Stretch;
import copse.proto.peer.v1.PathStep;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** The steps that find a usable path. */
final class SearchPathCodec {
  private SearchPathCodec() {}

  /** Empty for a step of another kind. */
  static Optional<PathStep> encode(Step step) {
    PathStep.Builder wire = PathStep.newBuilder();
    if (step instanceof Errand errand) {
      wire.setErrand(errand(errand));
    } else if (step instanceof Trace trace) {
      wire.getTraceBuilder()
          .setErrand(errand(trace.errand()))
          .setTrail(trail(trace.trail()))
          .setDirect(trace.direct().cost())
          .setLeft(trace.left().cost())
          .addAllSightings(trace.sightings().stream().map(SearchPathCodec::sighting).toList());
    } else if (step instanceof Detour detour) {
      wire.getDetourBuilder()
          .setErrand(errand(detour.errand()))
          .setDirect(detour.direct().cost())
          .setObstacle(RefusalCodec.encode(detour.obstacle()))
          .addAllLabels(detour.labels().stream().map(SearchPathCodec::label).toList())
          .setVisits(detour.visits());
    } else if (step instanceof Lay lay) {
      wire.setLay(reached(lay.path()));
    } else if (step instanceof Report report) {
      wire.setReport(report(report));
    } else {
      return Optional.empty();
    }
    return Optional.of(wire.build());
  }

  static Step decode(PathStep wire) {
    return switch (wire.getStepCase()) {
      case ERRAND -> errand(wire.getErrand());
      case TRACE -> trace(wire.getTrace());
      case DETOUR -> detour(wire.getDetour());
      case LAY -> new Lay(reached(wire.getLay()));
      case REPORT -> report(wire.getReport());
      case STEP_NOT_SET -> throw SearchCodec.unknown("step of a path search");
    };
  }

  private static Trace trace(PathStep.Trace wire) {
    return new Trace(
        errand(wire.getErrand()),
        trail(wire.getTrail()),
        decodeDistance(wire.getDirect()),
        decodeDistance(wire.getLeft()),
        wire.getSightingsList().stream().map(SearchPathCodec::sighting).toList());
  }

  private static Detour detour(PathStep.Detour wire) {
    require(wire.getVisits() >= 0, "a detour has made too many visits");
    return new Detour(
        errand(wire.getErrand()),
        decodeDistance(wire.getDirect()),
        RefusalCodec.decode(wire.getObstacle()),
        wire.getLabelsList().stream().map(SearchPathCodec::label).toList(),
        wire.getVisits());
  }

  private static PathStep.Errand errand(Errand errand) {
    PathStep.Errand.Builder wire =
        PathStep.Errand.newBuilder()
            .setFrom(ValueCodec.encode(errand.from()))
            .setTo(ValueCodec.encode(errand.to()))
            .setHome(ValueCodec.encode(errand.home()))
            .setDemand(ValueCodec.encode(errand.demand()))
            .setLay(errand.lay())
            .addAllLandmarks(encodeNodes(errand.lookout().landmarks()))
            .setReach(errand.lookout().reach().cost());
    errand.stretch().ifPresent(stretch -> wire.setStretch(stretch.factor()));
    return wire.build();
  }

  private static Errand errand(PathStep.Errand wire) {
    require(wire.getLandmarksCount() <= Limits.MEMBERS, "an errand has too many landmarks");
    return new Errand(
        decodeNode(wire.getFrom()),
        decodeNode(wire.getTo()),
        decodeNode(wire.getHome()),
        ValueCodec.decode(wire.getDemand()),
        wire.hasStretch() ? Optional.of(new Stretch(wire.getStretch())) : Optional.empty(),
        wire.getLay(),
        new Lookout(decodeNodes(wire.getLandmarksList()), decodeDistance(wire.getReach())));
  }

  private static PathStep.Trail trail(Trail trail) {
    PathStep.Trail.Builder wire =
        PathStep.Trail.newBuilder()
            .setStart(ValueCodec.encode(trail.start()))
            .setSymmetric(trail.symmetric());
    for (Trail.Hop hop : trail.hops()) {
      wire.addHopsBuilder()
          .setTo(ValueCodec.encode(hop.to()))
          .setCost(hop.cost().cost())
          .setLoadPercent(hop.load().percent());
    }
    return wire.build();
  }

  private static Trail trail(PathStep.Trail wire) {
    List<Trail.Hop> hops = new ArrayList<>();
    long length = 0;
    for (PathStep.Hop hop : wire.getHopsList()) {
      hops.add(
          new Trail.Hop(
              decodeNode(hop.getTo()),
              decodeDistance(hop.getCost()),
              new LinkLoad(hop.getLoadPercent())));
      length = decodeDistance(length + hop.getCost()).cost();
    }
    return new Trail(decodeNode(wire.getStart()), List.copyOf(hops), wire.getSymmetric());
  }

  private static PathStep.Sighting sighting(Sighting sighting) {
    return PathStep.Sighting.newBuilder()
        .setRouter(ValueCodec.encode(sighting.router()))
        .setLandmark(ValueCodec.encode(sighting.landmark()))
        .setDistance(sighting.distance().cost())
        .build();
  }

  private static Sighting sighting(PathStep.Sighting wire) {
    return new Sighting(
        decodeNode(wire.getRouter()),
        decodeNode(wire.getLandmark()),
        decodeDistance(wire.getDistance()));
  }

  private static PathStep.Detour.Label label(Detour.Label label) {
    return PathStep.Detour.Label.newBuilder()
        .setRouter(ValueCodec.encode(label.router()))
        .setParent(ValueCodec.encode(label.parent()))
        .setCost(label.cost().cost())
        .setSymmetric(label.symmetric())
        .setLength(label.length().cost())
        .setEstimate(label.estimate().cost())
        .setMark(
            switch (label.mark()) {
              case TARGET -> PathStep.Detour.Mark.MARK_TARGET;
              case DOWNHILL -> PathStep.Detour.Mark.MARK_DOWNHILL;
              case ASIDE -> PathStep.Detour.Mark.MARK_ASIDE;
              case VISITED -> PathStep.Detour.Mark.MARK_VISITED;
            })
        .build();
  }

  private static Detour.Label label(PathStep.Detour.Label wire) {
    return new Detour.Label(
        decodeNode(wire.getRouter()),
        decodeNode(wire.getParent()),
        decodeDistance(wire.getCost()),
        wire.getSymmetric(),
        decodeDistance(wire.getLength()),
        decodeDistance(wire.getEstimate()),
        switch (wire.getMark()) {
          case MARK_TARGET -> Detour.Mark.TARGET;
          case MARK_DOWNHILL -> Detour.Mark.DOWNHILL;
          case MARK_ASIDE -> Detour.Mark.ASIDE;
          case MARK_VISITED -> Detour.Mark.VISITED;
          case MARK_UNSPECIFIED, UNRECOGNIZED -> throw SearchCodec.unknown("mark of a detour");
        });
  }

  private static PathStep.Reached reached(Finding.Reached path) {
    PathStep.Reached.Builder wire =
        PathStep.Reached.newBuilder()
            .setTrail(trail(path.trail()))
            .setDirect(path.direct().cost())
            .addAllSightings(path.sightings().stream().map(SearchPathCodec::sighting).toList());
    path.obstacle().ifPresent(obstacle -> wire.setObstacle(RefusalCodec.encode(obstacle)));
    return wire.build();
  }

  private static Finding.Reached reached(PathStep.Reached wire) {
    return new Finding.Reached(
        trail(wire.getTrail()),
        decodeDistance(wire.getDirect()),
        wire.hasObstacle()
            ? Optional.of(RefusalCodec.decode(wire.getObstacle()))
            : Optional.empty(),
        wire.getSightingsList().stream().map(SearchPathCodec::sighting).toList());
  }

  private static PathStep.Report report(Report report) {
    PathStep.Report.Builder wire =
        PathStep.Report.newBuilder()
            .setFrom(ValueCodec.encode(report.from()))
            .setTo(ValueCodec.encode(report.to()));
    if (report.finding() instanceof Finding.Reached path) {
      wire.setReached(reached(path));
    } else if (report.finding() instanceof Finding.Blocked blocked) {
      wire.getBlockedBuilder()
          .setWhy(RefusalCodec.encode(blocked.why()))
          .addAllEnclosed(encodeNodes(blocked.enclosed()));
    }
    return wire.build();
  }

  private static Report report(PathStep.Report wire) {
    Finding finding =
        switch (wire.getFindingCase()) {
          case REACHED -> reached(wire.getReached());
          case BLOCKED ->
              new Finding.Blocked(
                  RefusalCodec.decode(wire.getBlocked().getWhy()),
                  decodeNodes(wire.getBlocked().getEnclosedList()));
          case FINDING_NOT_SET -> throw SearchCodec.unknown("finding");
        };
    return new Report(decodeNode(wire.getFrom()), decodeNode(wire.getTo()), finding);
  }
}
