package copse.core.group;

import copse.core.value.GroupId;
import java.time.Instant;
import java.util.Optional;

/**
 * What a router keeps of a group across a restart.
 *
 * @param version the latest version known; absent while the first is only prepared
 * @param plan the committed structure, with its {@code condition}
 * @param prepared the next structure, reserved but not committed
 * @param retiredAt when the group ended or went on without this router
 */
public record StoredGroup(
    GroupId id,
    Optional<GroupVersion> version,
    Optional<Plan> plan,
    Condition condition,
    Optional<Plan> prepared,
    Optional<Instant> retiredAt) {}
