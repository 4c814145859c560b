package copse.core.group;

import copse.core.value.GroupId;
import copse.core.value.Link;
import copse.core.value.NodeId;
import java.time.Instant;
import java.util.Optional;
import java.util.Set;

/**
 * What a router keeps of a group across a restart.
 *
 * @param version the latest version known; absent while the first is only prepared
 * @param plan the committed structure, with its {@code condition}
 * @param prepared the next structure, reserved but not committed
 * @param retiredAt when the group ended or went on without this router
 * @param owed the routers that have yet to confirm that the group ended or went on without them
 * @param born when the group was created by this router's clock, if its id says otherwise
 * @param failed the links of the plan that a protected group is doing without
 */
public record StoredGroup(
    GroupId id,
    Optional<GroupVersion> version,
    Optional<Plan> plan,
    Condition condition,
    Optional<Plan> prepared,
    Optional<Instant> retiredAt,
    Set<NodeId> owed,
    Optional<Instant> born,
    Set<Link> failed) {}
