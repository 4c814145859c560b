package copse.core.protocol;

import copse.core.network.Message;
import copse.core.value.Refusal;
import java.util.List;

/** The answer to a {@link Call}. */
public record Response(long serial, Result result) implements Message {
  /** What came of the question. */
  public sealed interface Result {}

  /** The group as the router knows it now. */
  public record Known(Status status) implements Result {}

  /** Done, with nothing to tell. */
  public record Noted() implements Result {}

  /** How the kernel differs from the plan; empty if it does not. */
  public record Findings(List<String> problems) implements Result {}

  /** The router refused. */
  public record Declined(Refusal refusal) implements Result {}

  /** The question never arrived, or no answer came. This is made locally and never sent. */
  public record Unanswered(Refusal refusal) implements Result {}
}
