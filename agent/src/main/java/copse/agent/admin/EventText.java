package copse.agent.admin;

import copse.proto.admin.v1.GroupEvent;
import java.util.List;
import java.util.stream.Collectors;

/** An event in words. */
final class EventText {
  private EventText() {}

  static String of(GroupEvent event) {
    String by = event.getBy().isEmpty() ? "" : " by " + event.getBy();
    String cause = event.hasCause() ? ": " + event.getCause().getMessage() : "";
    String router = event.getRouter().getName();
    String link = "the link from " + router + " to " + event.getNeighbour().getName();
    String packets = event.getPackets() + (event.getPackets() == 1 ? " packet" : " packets");
    return switch (event.getKind()) {
      case KIND_CREATED ->
          "created" + by + ": " + changes(event) + links(", on ", event.getAddedLinksList());
      case KIND_CHANGED ->
          event.getChangesCount() == 0
              ? "reoptimized" + by
              : "changed" + by + ": " + changes(event);
      case KIND_DELETED -> "deleted" + by;
      case KIND_EXPIRED -> "ended, as its time was up";
      case KIND_MOVED -> move(event) + cause;
      case KIND_FAILED_OVER ->
          (event.getRemovedLinksCount() == 0
                  ? "lost the standby link "
                  : "failed over from the link ")
              + router
              + " - "
              + event.getNeighbour().getName();
      case KIND_STATE ->
          "is "
              + event.getState().name().substring("GROUP_STATE_".length())
              + (event.getAtRisk() ? ", and at risk" : "")
              + (event.getBypassed() ? ", and its unicast takes ordinary routes" : "")
              + cause;
      case KIND_STARTED -> "its slot started";
      case KIND_ENDED -> "its slot ended";
      case KIND_LOSS ->
          "lost "
              + packets
              + (event.hasNeighbour() ? " on " + link : " in the firewall of " + router);
      case KIND_EXCESS ->
          event.hasNeighbour()
              ? "dropped " + packets + " of excess on " + link
              : router + " sent " + event.getBytes() + " bytes over its rate";
      case KIND_LOW_TTL -> "lost " + packets + " of multicast at " + router + " to a low TTL";
      case KIND_OVERSIZE -> "lost " + packets + " of multicast at " + router + " to a small MTU";
      case KIND_UNSPECIFIED, UNRECOGNIZED ->
          "something happened that only a later release can tell";
    };
  }

  private static String move(GroupEvent event) {
    String links =
        links(" off ", event.getRemovedLinksList()) + links(" onto ", event.getAddedLinksList());
    if (links.isEmpty()) {
      return "went back to its own links after a failover";
    }
    String why =
        event.getBy().isEmpty()
            ? ", for a better structure"
            : ", for the change by " + event.getBy();
    return "moved" + links + (event.hasCause() ? "" : why);
  }

  private static String changes(GroupEvent event) {
    return event.getChangesList().stream()
        .map(
            change ->
                (change.getSetting().equals("members") ? "" : change.getSetting() + " ")
                    + change.getAfter()
                    + (change.getBefore().isEmpty() ? "" : " (was " + change.getBefore() + ")"))
        .collect(Collectors.joining("; "));
  }

  private static String links(String lead, List<GroupEvent.Link> links) {
    return links.isEmpty()
        ? ""
        : links.stream()
            .map(link -> link.getA().getName() + " - " + link.getB().getName())
            .collect(Collectors.joining(", ", lead, ""));
  }
}
