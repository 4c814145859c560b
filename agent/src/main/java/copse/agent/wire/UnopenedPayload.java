package copse.agent.wire;

import copse.core.network.Message;
import copse.proto.peer.v1.Payload;
import copse.proto.peer.v1.SearchPayload;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A payload on its way through this router, with every field that it came with. */
record UnopenedPayload(Payload wire, int protocol) implements Message.Unopened {
  /** The word that the payload would have if it were opened. */
  @Override
  public String kind() {
    return switch (wire.getKindCase()) {
      case SEARCH -> kind(wire.getSearch());
      case CALL -> word(wire.getCall().getQuestionCase());
      default -> word(wire.getKindCase());
    };
  }

  private static String kind(SearchPayload search) {
    return switch (search.getStepCase()) {
      case PATH -> word(search.getPath().getStepCase());
      case PAPER -> word(search.getPaper().getStepCase());
      case LEAN -> word(search.getLean().getStepCase());
      default -> word(search.getStepCase());
    };
  }

  /** MEDIAN_TOKEN becomes MedianToken. */
  private static String word(Enum<?> choice) {
    if (choice.name().endsWith("_NOT_SET")) {
      return "unknown";
    }
    return Stream.of(choice.name().split("_"))
        .map(part -> part.charAt(0) + part.substring(1).toLowerCase(Locale.ROOT))
        .collect(Collectors.joining());
  }
}
