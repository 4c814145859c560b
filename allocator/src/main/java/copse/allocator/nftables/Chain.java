package copse.allocator.nftables;

import java.util.List;
import java.util.Optional;

/** A chain and its rules. One with a hook accepts what its rules leave undecided. */
public record Chain(Name name, Optional<Hook> hook, List<Rule> rules) {
  /** Where packets enter a chain. The lower priority runs first. */
  public record Hook(String type, int number, int priority) {
    public static Hook prerouting(int priority) {
      return new Hook("filter", 0, priority);
    }

    /** For the host's own packets, which are routed again if the chain changes their mark. */
    public static Hook reroutedOutput(int priority) {
      return new Hook("route", 3, priority);
    }

    public static Hook postrouting(int priority) {
      return new Hook("filter", 4, priority);
    }

    public static Hook input(int priority) {
      return new Hook("filter", 1, priority);
    }

    public static Hook forward(int priority) {
      return new Hook("filter", 2, priority);
    }

    public static Hook output(int priority) {
      return new Hook("filter", 3, priority);
    }
  }

  public static Chain hooked(Name name, Hook hook, List<Rule> rules) {
    return new Chain(name, Optional.of(hook), rules);
  }

  public static Chain called(Name name, List<Rule> rules) {
    return new Chain(name, Optional.empty(), rules);
  }
}
