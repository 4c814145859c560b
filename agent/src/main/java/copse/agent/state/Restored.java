package copse.agent.state;

import com.google.protobuf.ByteString;
import copse.core.group.StoredGroup;
import copse.core.value.NodeId;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** What the state file held when it was opened. */
public record Restored(
    List<StoredGroup> groups, Set<NodeId> drained, Map<String, ByteString> blobs) {}
