package copse.core.value;

import java.util.Collection;
import java.util.Collections;
import java.util.Set;
import java.util.TreeSet;

/** What a group keeps off: the links with any of some tags, and some routers. */
public record Avoid(Set<String> tags, Set<NodeId> routers) {
  public static final Avoid NOTHING = new Avoid(Set.of(), Set.of());

  public static final int MOST = 64;

  public Avoid {
    if (tags.size() + routers.size() > MOST) {
      throw new IllegalArgumentException("a group avoids at most " + MOST + " tags and routers");
    }
    tags = Tags.sorted(tags.stream().map(Tags::parse).toList());
    routers = Collections.unmodifiableSet(new TreeSet<>(routers));
  }

  public boolean isEmpty() {
    return tags.isEmpty() && routers.isEmpty();
  }

  public boolean covers(Link link, Set<String> itsTags) {
    return routers.contains(link.a())
        || routers.contains(link.b())
        || !Collections.disjoint(tags, itsTags);
  }

  public void check(Collection<NodeId> members) {
    for (NodeId member : members) {
      if (routers.contains(member)) {
        throw new IllegalArgumentException(member + " is a member, so the group cannot avoid it");
      }
    }
  }
}
