package copse.allocator.queue;

import copse.allocator.layout.InstalledGroup;
import copse.core.value.Bandwidth;
import java.util.Optional;

/**
 * What a group has on one port.
 *
 * @param member the part of that to which this router's member is held, if it has a rate
 */
public record Allotment(Bandwidth rate, Optional<Bandwidth> member) {
  public static final Allotment NONE = new Allotment(Bandwidth.ZERO, Optional.empty());

  public static Allotment of(InstalledGroup group, String port) {
    Bandwidth rate = group.rateOn(port);
    return rate.equals(Bandwidth.ZERO)
        ? NONE
        : new Allotment(
            rate,
            group
                .reservation()
                .send()
                .filter(send -> !send.equals(Bandwidth.ZERO))
                .map(send -> send.exceeds(rate) ? rate : send));
  }
}
