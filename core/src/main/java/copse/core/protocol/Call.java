package copse.core.protocol;

import copse.core.api.Edit;
import copse.core.group.Epoch;
import copse.core.group.GroupVersion;
import copse.core.network.Message;
import copse.core.probe.ProbeStep;
import copse.core.value.Author;
import copse.core.value.Booking;
import copse.core.value.GroupId;
import copse.core.value.GroupSpec;
import copse.core.value.Payload;
import copse.core.value.Protocol;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A question to a router anywhere in the network. It gets one {@link Response} of the same serial.
 */
public record Call(long serial, Question question) implements Message.Routed {
  @Override
  public String kind() {
    return question.kind();
  }

  @Override
  public int protocol() {
    return question.protocol();
  }

  /** A count must not overtake the packets that it asks about. */
  @Override
  public boolean keepsToLink() {
    return question instanceof Count;
  }

  /** What is asked. */
  public sealed interface Question {
    /** Its word on the wire and in the metrics, which stays when a class is renamed. */
    default String kind() {
      return getClass().getSimpleName();
    }

    /** The first protocol that has it as it is now. */
    default int protocol() {
      return Protocol.OLDEST;
    }
  }

  /** Here is what I know of a group; what do you know? */
  public record Sync(Status status) implements Question {}

  /** The group is deleted. Tell me if you knew a later epoch, since that may have other members. */
  public record End(GroupId group, Epoch epoch, String by) implements Question {}

  /** Compare your kernel with this epoch's plan. */
  public record Verify(GroupId group, Epoch epoch) implements Question {
    @Override
    public String kind() {
      return "Check";
    }
  }

  /**
   * By my clock the group's time is up. Answer {@code Noted} if it is by yours too, and otherwise
   * what you know of the group.
   */
  public record Overdue(GroupId group) implements Question {}

  /** How old is the group, by your reckoning? */
  public record HowOld(GroupId group) implements Question {
    @Override
    public int protocol() {
      return Protocol.NUMBER;
    }
  }

  /** How is the group used at your router? */
  public record Measure(GroupId group) implements Question {
    @Override
    public String kind() {
      return "Meter";
    }
  }

  /** What in your set-up harms the group? Answer with {@code Findings}. */
  public record Diagnose(GroupId group) implements Question {}

  /** Take this step of probing the group. */
  public record Probe(GroupId group, ProbeStep step) implements Question {
    @Override
    public String kind() {
      return "Sound";
    }

    @Override
    public int protocol() {
      return Protocol.NUMBER;
    }
  }

  /** What have you taken from me of these groups, where you hold these epochs and no other? */
  public record Count(Map<GroupId, Epoch> groups) implements Question {
    @Override
    public int protocol() {
      return Protocol.NUMBER;
    }
  }

  /**
   * Would you take this version with this booking? It is answered with {@code Noted} for yes,
   * {@code Shortages} if groups of a lower priority would have to give way, {@code Misfits} for
   * links that would not take their share, and {@code Declined} if the router would not on any
   * link. It reserves nothing.
   *
   * @param needsName whether the version's name must be free at the router
   * @param victims if there are any, displace those that are in the way, and answer when they have
   *     gone
   */
  public record Trial(
      GroupVersion version, Booking booking, boolean needsName, List<GroupId> victims)
      implements Question {
    public Trial {
      booking =
          new Booking(
              version
                  .demand()
                  .conceding(false, booking.demand().displacing())
                  .during(version.term(), booking.demand().scenario()),
              booking.rates(),
              booking.standby());
    }
  }

  /**
   * For the dry runs of this scenario, take it that the group has this version and this booking.
   */
  public record Suppose(long scenario, GroupVersion version, Optional<Booking> booking)
      implements Question {
    @Override
    public int protocol() {
      return Protocol.NUMBER;
    }
  }

  /** What is the time of day, by your clock? */
  public record Time() implements Question {
    @Override
    public int protocol() {
      return Protocol.NUMBER;
    }
  }

  /** Give this to your agent. */
  public record Forward(Payload request) implements Question {
    @Override
    public int protocol() {
      return Protocol.NUMBER;
    }
  }

  /** An operator's request, handed to a member because only a member can lead a change. */
  public sealed interface Order extends Question {
    GroupId group();

    boolean dryRun();

    long scenario();

    @Override
    default int protocol() {
      return Protocol.NUMBER;
    }
  }

  /** Create this group. */
  public record Establish(GroupId group, GroupSpec spec, boolean dryRun, long scenario)
      implements Order {}

  /** Change this group. */
  public record Amend(GroupId group, Edit edit, boolean dryRun, long scenario, Author author)
      implements Order {}
}
