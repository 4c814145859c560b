package copse.allocator.classify;

import copse.allocator.nftables.Chain;
import copse.allocator.nftables.Name;
import copse.allocator.nftables.NftTables;
import copse.allocator.nftables.Outline;
import copse.allocator.nftables.SetType;
import copse.allocator.nftables.Transaction;
import copse.netlink.KernelException;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps the tables' chains and sets as the {@link Ruleset} has them, and spares their elements. */
final class Skeleton {
  private static final Logger LOG = LoggerFactory.getLogger(Skeleton.class);

  private final NftTables tables;
  private final Ruleset ruleset;

  /** As last written. */
  private Set<Shape> held = Set.of();

  Skeleton(NftTables tables, Ruleset ruleset) {
    this.tables = tables;
    this.ruleset = ruleset;
  }

  boolean isIntact() throws KernelException {
    return tables.outline().equals(outline(held));
  }

  /** Adds those of the shapes that are missing, to intact tables. */
  void extend(Set<Shape> shapes) throws KernelException {
    if (!held.containsAll(shapes)) {
      Set<Shape> both = new HashSet<>(held);
      both.addAll(shapes);
      change(both);
    }
  }

  /** Leaves exactly these shapes, in intact tables. */
  void change(Set<Shape> shapes) throws KernelException {
    if (!held.equals(shapes)) {
      write(outline(held), shapes, false);
    }
  }

  /**
   * Makes the sets that are missing and touches no rule, so that an earlier agent's go on working
   * until these sets have been filled. Tables in which that cannot be done are replaced.
   */
  void prepare(Set<Shape> shapes) throws KernelException {
    try {
      Transaction transaction = tables.begin();
      outline(shapes).tables().forEach(transaction::putTable);
      Ruleset.sets(shapes).forEach(transaction::putSet);
      transaction.commit();
    } catch (KernelException refusal) {
      replace(shapes, refusal);
    }
  }

  /** Writes every rule anew in one step. Returns false if that cost the elements. */
  boolean rewrite(Set<Shape> shapes) throws KernelException {
    try {
      write(tables.outline(), shapes, true);
      return true;
    } catch (KernelException refusal) {
      // Rules that the kernel cannot take at all are no reason to give up those that it has.
      if (refusal.isAnyOf(KernelException.ENOENT)) {
        throw refusal;
      }
      replace(shapes, refusal);
      return false;
    }
  }

  private void replace(Set<Shape> shapes, KernelException refusal) throws KernelException {
    LOG.debug("Replacing the nftables tables, which cannot be changed in place", refusal);
    tables.delete();
    write(Outline.NOTHING, shapes, true);
  }

  private Outline outline(Set<Shape> shapes) {
    return Outline.of(ruleset.chains(shapes), Ruleset.sets(shapes));
  }

  private void write(Outline found, Set<Shape> shapes, boolean everyRule) throws KernelException {
    transaction(found, shapes, everyRule).commit();
    held = Set.copyOf(shapes);
  }

  private Transaction transaction(Outline found, Set<Shape> shapes, boolean everyRule) {
    List<Chain> chains = ruleset.chains(shapes);
    List<SetType> sets = Ruleset.sets(shapes);
    Outline wanted = Outline.of(chains, sets);
    Predicate<Name> changes =
        chain ->
            everyRule || !Objects.equals(found.chains().get(chain), wanted.chains().get(chain));
    Transaction transaction = tables.begin();
    wanted.tables().forEach(transaction::putTable);
    found.chains().keySet().stream().filter(changes).forEach(transaction::deleteRules);
    found.sets().stream()
        .filter(set -> !wanted.sets().contains(set))
        .forEach(transaction::deleteSet);
    found.chains().keySet().stream()
        .filter(chain -> !wanted.chains().containsKey(chain))
        .forEach(transaction::deleteChain);
    found.tables().stream()
        .filter(table -> !wanted.tables().contains(table))
        .forEach(transaction::deleteTable);
    sets.stream()
        .filter(set -> everyRule || !found.sets().contains(set.name()))
        .forEach(transaction::putSet);
    if (changes.test(Steering.NUMBERS_MARKS)) {
      // Its new rule counts from 0 again.
      List.of(Sets.MARK_NUMBERS, Sets.MARKS).forEach(transaction::flush);
    }
    List<Chain> written = chains.stream().filter(chain -> changes.test(chain.name())).toList();
    written.forEach(transaction::putChain);
    written.forEach(transaction::addRules);
    return transaction;
  }
}
