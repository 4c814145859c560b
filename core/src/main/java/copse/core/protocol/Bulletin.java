package copse.core.protocol;

import copse.core.group.Epoch;
import copse.core.group.Impairment;
import copse.core.network.Message;
import copse.core.value.GroupId;
import copse.core.value.Loss;
import copse.core.value.Protocol;
import java.util.List;
import java.util.Optional;

/**
 * What a router has found of some groups' delivery. It goes to the other routers that know each.
 */
public record Bulletin(List<Item> items) implements Message.Routed {
  /**
   * One group.
   *
   * @param impairment of this epoch's structure. It holds until it is withdrawn, or is not
   *     repeated.
   * @param losses all that the sender has counted
   */
  public record Item(
      GroupId group, Epoch epoch, Optional<Impairment> impairment, List<Loss> losses) {}

  @Override
  public int protocol() {
    return Protocol.NUMBER;
  }
}
