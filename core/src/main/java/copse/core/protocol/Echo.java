package copse.core.protocol;

import copse.core.group.Epoch;
import copse.core.network.Message;
import copse.core.value.GroupId;
import copse.core.value.NodeId;
import copse.core.value.Refusal;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * A subtree's answer to a {@link Wave}.
 *
 * @param deferred after a prepare: for each router, the members whose next hop has yet to switch
 * @param newer with a refusal: the version that the change should have been based on
 */
public record Echo(
    GroupId group,
    Epoch epoch,
    int number,
    Map<NodeId, Set<NodeId>> deferred,
    Optional<Refusal> refusal,
    Optional<Status> newer)
    implements Message.Direct {}
