package copse.allocator.classify;

import copse.allocator.nftables.SetType;
import java.util.List;

/**
 * Other software has rules on the router, so {@link Counting} has to look on both sides of them.
 */
enum Firewalled implements Shape {
  SHAPE;

  @Override
  public List<SetType> sets() {
    return List.of();
  }
}
