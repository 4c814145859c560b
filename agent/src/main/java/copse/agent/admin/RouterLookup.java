package copse.agent.admin;

import static copse.agent.admin.Requests.require;

import copse.core.api.LinkView;
import copse.core.network.Adjacency;
import copse.core.value.Avoid;
import copse.core.value.Limits;
import copse.core.value.NodeId;
import copse.core.value.Spelling;
import io.grpc.Status;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/** Finds the routers that a client names. One that cannot be found is a {@link Denial}. */
final class RouterLookup {
  private final AgentPort agent;

  RouterLookup(AgentPort agent) {
    this.agent = agent;
  }

  /** The neighbour with this name or address, or else the only one on this interface. */
  CompletableFuture<NodeId> neighbour(String text) {
    String word = word(text);
    return agent
        .links()
        .thenCompose(
            links -> {
              List<NodeId> onPort =
                  links.stream()
                      .map(LinkView::adjacency)
                      .filter(link -> link.port().equals(word))
                      .map(Adjacency::neighbour)
                      .toList();
              return agent
                  .resolve(word)
                  .thenApply(named -> neighbour(word, named.isEmpty() ? onPort : named));
            });
  }

  private NodeId neighbour(String word, List<NodeId> found) {
    if (found.isEmpty()) {
      throw Denial.of(
          Status.FAILED_PRECONDITION,
          "unknown_router",
          "no link has the neighbour or interface '" + word + "'; see 'copse link list'");
    }
    return only(word, found);
  }

  /** Different routers, in the order given. */
  CompletableFuture<List<NodeId>> routers(List<String> given) {
    require(!given.isEmpty(), "no member is given");
    require(given.size() <= Limits.MEMBERS, "a group has at most " + Limits.MEMBERS + " members");
    List<CompletableFuture<NodeId>> lookUps =
        given.stream()
            .map(RouterLookup::word)
            .map(word -> agent.resolve(word).thenApply(found -> only(word, found)))
            .toList();
    return CompletableFuture.allOf(lookUps.toArray(CompletableFuture<?>[]::new))
        .thenApply(done -> distinct(lookUps.stream().map(CompletableFuture::join).toList()));
  }

  /**
   * Each word as a tag, a router or both. What a group avoids {@code already} needs no router to
   * know it, so that a link may lose its tag without making the group's file wrong.
   */
  CompletableFuture<Avoid> avoided(List<String> given, Avoid already) {
    require(given.stream().noneMatch(String::isBlank), "--avoid has an empty word");
    List<String> words = given.stream().map(RouterLookup::word).distinct().toList();
    require(
        words.size() <= Avoid.MOST, "a group avoids at most " + Avoid.MOST + " tags and routers");
    List<CompletableFuture<List<NodeId>>> lookUps = words.stream().map(agent::resolve).toList();
    return CompletableFuture.allOf(lookUps.toArray(CompletableFuture<?>[]::new))
        .thenApply(
            done -> {
              Set<String> known = new TreeSet<>(agent.knownTags());
              known.addAll(already.tags());
              Set<String> tags = new HashSet<>();
              Set<NodeId> routers = new HashSet<>();
              for (int i = 0; i < words.size(); i++) {
                String word = words.get(i);
                String tag = word.toLowerCase(Locale.ROOT);
                List<NodeId> found = lookUps.get(i).join();
                if (!found.isEmpty()) {
                  routers.add(only(word, found));
                }
                if (known.contains(tag)) {
                  tags.add(tag);
                } else if (found.isEmpty()) {
                  throw unknownWord(word, known);
                }
              }
              return new Avoid(tags, routers);
            });
  }

  private Denial unknownWord(String word, Set<String> tags) {
    List<String> known = Stream.concat(tags.stream(), agent.knownNames().stream()).toList();
    return Denial.of(
        Status.FAILED_PRECONDITION,
        "unknown_router",
        "cannot avoid '"
            + word
            + "': no router of that name and no link with that tag is known here; "
            + Spelling.nearest(word, known)
                .map(near -> "did you mean '" + near + "'?")
                .or(agent::routingProblem)
                .orElse("'copse routes' lists the routers, and 'copse link list' a router's tags"));
  }

  private List<NodeId> distinct(List<NodeId> routers) {
    Set<NodeId> seen = new HashSet<>();
    for (NodeId router : routers) {
      if (!seen.add(router)) {
        throw new IllegalArgumentException("member " + agent.nameOf(router) + " is listed twice");
      }
    }
    return routers;
  }

  private NodeId only(String word, List<NodeId> found) {
    if (found.isEmpty()) {
      throw Denial.of(
          Status.FAILED_PRECONDITION,
          "unknown_router",
          "unknown router '"
              + word
              + "': no agent of that name is known here; "
              + Spelling.nearest(word, agent.knownNames())
                  .map(name -> "did you mean '" + name + "'?")
                  .or(agent::routingProblem)
                  .orElse("'copse routes' lists those that are"));
    }
    if (found.size() > 1) {
      throw Denial.of(
          Status.FAILED_PRECONDITION,
          "ambiguous_router",
          "'" + word + "' is ambiguous; give one of the addresses " + found);
    }
    return found.get(0);
  }

  static String word(String text) {
    require(!text.isBlank(), "a router's name, a prefix or a match is empty");
    require(
        text.length() <= Quota.WORD_LENGTH,
        "a router's name, a prefix or a match has at most " + Quota.WORD_LENGTH + " characters");
    return text.strip();
  }
}
