package copse.core.search.paper;

import copse.core.search.Caveats;
import copse.core.search.Run;
import copse.core.search.SearchPhase;
import copse.core.search.Step;
import copse.core.search.path.Errand;
import copse.core.search.path.Finding;
import copse.core.search.path.Report;
import copse.core.value.Distance;
import copse.core.value.NodeId;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Section 1.1: each member connects to the nearest earlier member, and tells u_1 when it has. */
public final class NearestConnection implements Report.Reader {
  private final List<NodeId> members;

  /** Tells u_1 that the sender's path is laid. */
  public record Connected(Caveats caveats) implements Step {
    @Override
    public boolean ready(Run run) {
      return run.phase(Membership.class).isPresent();
    }

    @Override
    public void arrive(Run run, NodeId from) {
      run.phase(Roll.class).ifPresent(roll -> roll.tick(run, from, caveats));
    }
  }

  /** At u_1: the members that have yet to connect, and what the others met. */
  static final class Roll implements SearchPhase {
    private final Set<NodeId> awaited;
    private Caveats caveats = Caveats.NONE;

    private Roll(List<NodeId> awaited) {
      this.awaited = new HashSet<>(awaited);
    }

    private void tick(Run run, NodeId member, Caveats met) {
      if (awaited.remove(member)) {
        caveats = caveats.and(met);
        if (awaited.isEmpty()) {
          CycleCutting.start(run);
        }
      }
    }

    Caveats caveats() {
      return caveats;
    }

    @Override
    public int footprint() {
      return awaited.size();
    }
  }

  private NearestConnection(List<NodeId> members) {
    this.members = members;
  }

  static void start(Run run, Membership member) {
    List<NodeId> members = member.members();
    if (member.rank() == 0) {
      run.enter(new Roll(members.subList(1, members.size())));
      return;
    }
    List<Distance> toEarlier = member.distances().subList(0, member.rank());
    NodeId nearest = members.get(toEarlier.indexOf(Collections.min(toEarlier)));
    run.enter(new NearestConnection(members));
    run.post(run.self(), Errand.laying(run.self(), nearest, member.request()));
  }

  @Override
  public void read(Run run, Report report) {
    run.leave(this);
    if (report.finding() instanceof Finding.Blocked blocked) {
      run.fail(blocked.why(), smallerSide(run.self(), blocked.enclosed()));
    } else {
      run.post(members.get(0), new Connected(report.finding().caveats()));
    }
  }

  /** Where unusable links split the members in two, the smaller part is the one to leave out. */
  private List<NodeId> smallerSide(NodeId self, List<NodeId> enclosed) {
    Set<NodeId> inside = new HashSet<>(enclosed);
    inside.add(self);
    boolean few = 2 * members.stream().filter(inside::contains).count() <= members.size();
    return members.stream().filter(member -> inside.contains(member) == few).toList();
  }

  @Override
  public int footprint() {
    return 1;
  }
}
