package copse.allocator.classify;

import copse.allocator.nftables.Chain;
import copse.allocator.nftables.NftTable;
import copse.allocator.nftables.NftTable.Outline;
import copse.allocator.nftables.SetType;
import copse.allocator.nftables.Transaction;
import copse.netlink.KernelException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps the table's chains and sets as the {@link Ruleset} has them, and spares their elements. */
final class Skeleton {
  private static final Logger LOG = LoggerFactory.getLogger(Skeleton.class);

  private final NftTable table;
  private Ruleset ruleset;

  /** The lengths that have a map, as last written. */
  private Set<Lengths> held = Set.of();

  Skeleton(NftTable table, Ruleset ruleset) {
    this.table = table;
    this.ruleset = ruleset;
  }

  List<SetType> sets() {
    return Ruleset.sets(held);
  }

  boolean isIntact() throws KernelException {
    return table.outline().equals(Outline.of(ruleset.chains(held), sets()));
  }

  /** Adds maps for those of the lengths that have none. */
  void extend(Set<Lengths> lengths) throws KernelException {
    if (!held.containsAll(lengths)) {
      Set<Lengths> both = new HashSet<>(held);
      both.addAll(lengths);
      change(both);
    }
  }

  /** Leaves maps for exactly these lengths, in an intact table. */
  void change(Set<Lengths> lengths) throws KernelException {
    if (held.equals(lengths)) {
      return;
    }
    Chain lookup = Ruleset.lookup(lengths);
    Transaction transaction = table.begin();
    transaction.deleteRules(lookup.name());
    lengths.stream()
        .filter(each -> !held.contains(each))
        .forEach(each -> transaction.putSet(each.map()));
    held.stream()
        .filter(each -> !lengths.contains(each))
        .forEach(each -> transaction.deleteSet(each.map().name()));
    transaction.addRules(lookup);
    transaction.commit();
    held = Set.copyOf(lengths);
  }

  /** Writes every rule anew in one step, whatever the table holds. */
  void rewrite(Set<Lengths> lengths) throws KernelException {
    try {
      write(table.begin(), table.outline(), lengths);
    } catch (KernelException refusal) {
      if (refusal.isAnyOf(KernelException.EPERM) && ruleset.setsDscp()) {
        ruleset = new Ruleset(ruleset.agentPort(), false);
        rewrite(lengths);
        LOG.warn(
            "This kernel lets no user namespace set a DSCP: traffic that is not admitted here may be at the next router");
        return;
      }
      LOG.debug("Replacing the nftables table, which cannot be changed in place", refusal);
      write(table.begin().putTable().deleteTable(), Outline.of(List.of(), List.of()), lengths);
    }
    held = Set.copyOf(lengths);
  }

  private void write(Transaction transaction, Outline found, Set<Lengths> lengths)
      throws KernelException {
    List<Chain> chains = ruleset.chains(lengths);
    List<SetType> sets = Ruleset.sets(lengths);
    Outline wanted = Outline.of(chains, sets);
    transaction.putTable();
    found.chains().keySet().forEach(transaction::deleteRules);
    found.sets().stream()
        .filter(set -> !wanted.sets().contains(set))
        .forEach(transaction::deleteSet);
    found.chains().keySet().stream()
        .filter(chain -> !wanted.chains().containsKey(chain))
        .forEach(transaction::deleteChain);
    sets.forEach(transaction::putSet);
    chains.forEach(transaction::putChain);
    chains.forEach(transaction::addRules);
    transaction.commit();
  }
}
