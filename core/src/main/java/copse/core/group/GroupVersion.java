package copse.core.group;

import copse.core.value.Demand;
import copse.core.value.GroupId;
import copse.core.value.GroupSpec;
import java.time.Instant;
import java.util.Optional;

/** One version of a group. Where two meet, a deleted one wins, and otherwise the later epoch. */
public record GroupVersion(GroupId id, Epoch epoch, GroupSpec spec, boolean deleted) {
  public boolean supersedes(GroupVersion other) {
    return deleted == other.deleted ? epoch.isAfter(other.epoch) : deleted;
  }

  public GroupVersion asDeleted() {
    return new GroupVersion(id, epoch, spec, true);
  }

  public Optional<Instant> expiry() {
    return spec.lifetime().map(Instant.ofEpochMilli(id.createdMillis())::plus);
  }

  public Demand demand() {
    return new Demand(id, spec.bandwidth(), spec.exclusive());
  }
}
