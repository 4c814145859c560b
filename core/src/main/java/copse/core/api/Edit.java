package copse.core.api;

import copse.core.value.Bandwidth;
import copse.core.value.GroupSpec;
import copse.core.value.Member;
import copse.core.value.NodeId;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A change to a group. Each is harmless to repeat. */
public sealed interface Edit {
  /** Returns the changed group, or throws IllegalArgumentException if that is not a valid one. */
  GroupSpec applyTo(GroupSpec spec);

  /** Whether a group is as this change would leave it. */
  default boolean holdsIn(GroupSpec spec) {
    try {
      return applyTo(spec).equals(spec);
    } catch (IllegalArgumentException invalid) {
      return false;
    }
  }

  /** Adds members. One that is there already gets the new prefixes. */
  record Join(List<Member> members) implements Edit {
    @Override
    public GroupSpec applyTo(GroupSpec spec) {
      Set<NodeId> joining = members.stream().map(Member::node).collect(Collectors.toSet());
      return spec.withMembers(
          Stream.concat(
                  spec.members().stream().filter(old -> !joining.contains(old.node())),
                  members.stream())
              .toList());
    }
  }

  /** Removes members. */
  record Leave(List<NodeId> members) implements Edit {
    @Override
    public GroupSpec applyTo(GroupSpec spec) {
      return spec.withMembers(
          spec.members().stream().filter(old -> !members.contains(old.node())).toList());
    }
  }

  /** Sets another bandwidth. */
  record Resize(Bandwidth bandwidth) implements Edit {
    @Override
    public GroupSpec applyTo(GroupSpec spec) {
      return spec.withBandwidth(bandwidth);
    }
  }

  /** Chooses the structure again, on the network as it is now. */
  record Reoptimize() implements Edit {
    @Override
    public GroupSpec applyTo(GroupSpec spec) {
      return spec;
    }
  }
}
