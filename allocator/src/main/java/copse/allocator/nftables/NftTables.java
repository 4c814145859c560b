package copse.allocator.nftables;

import copse.netlink.Fields;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import copse.netlink.NetlinkRequest;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** The tables of one name, of which each family may have one. */
public record NftTables(Netlink socket, String name) {
  private static final int NFNLGRP_NFTABLES = 7;

  public Transaction begin() {
    return new Transaction(this);
  }

  public ElementBatch batch() {
    return new ElementBatch(this);
  }

  /** Opens a socket that hears of others' changes to any table. */
  public Netlink watch() throws KernelException {
    return socket.watchOthers(NFNLGRP_NFTABLES);
  }

  /** Whether a message of the kernel is about one of these tables. */
  public boolean isSubjectOf(Fields message) {
    return Stream.of(TableFamily.values()).anyMatch(family -> isAbout(family, message));
  }

  /** Deletes those that exist, and returns their families. */
  public Set<TableFamily> delete() throws KernelException {
    Set<TableFamily> found = outline().tables();
    if (!found.isEmpty()) {
      Transaction transaction = begin();
      found.forEach(transaction::deleteTable);
      transaction.commit();
    }
    return found;
  }

  public Outline outline() throws KernelException {
    Set<TableFamily> tables = EnumSet.noneOf(TableFamily.class);
    Set<TableFamily> odd = EnumSet.noneOf(TableFamily.class);
    Map<Name, List<String>> chains = new HashMap<>();
    Set<Name> sets = new HashSet<>();
    for (TableFamily family : TableFamily.values()) {
      read(
          family,
          NftNumbers.request(NftNumbers.GETTABLE, 0, family, name),
          table -> {
            tables.add(family);
            if (table.attribute(NftNumbers.TABLE_FLAGS).be32() != 0) {
              odd.add(family);
            }
          });
    }
    for (TableFamily family : tables) {
      dump(
          family,
          NftNumbers.GETCHAIN,
          chain -> {
            Fields policy = chain.attribute(NftNumbers.CHAIN_POLICY);
            chains.put(nameIn(family, chain, NftNumbers.CHAIN_NAME), new ArrayList<>());
            if (!policy.isEmpty() && policy.be32() != NftNumbers.ACCEPT) {
              odd.add(family);
            }
          });
      dump(
          family,
          NftNumbers.GETRULE,
          rule ->
              chains
                  .computeIfAbsent(
                      nameIn(family, rule, NftNumbers.RULE_CHAIN), chain -> new ArrayList<>())
                  .add(Rule.signatureIn(rule)));
      dump(family, NftNumbers.GETSET, set -> sets.add(nameIn(family, set, NftNumbers.SET_NAME)));
    }
    sets.removeIf(set -> set.text().startsWith("__")); // anonymous: it goes with its rule
    return new Outline(tables, odd.isEmpty(), chains, sets);
  }

  /** Streams a set's elements, none if it is missing. */
  public void forEachElement(SetType set, BiConsumer<Key, Value> action) throws KernelException {
    dumpElements(set, element -> action.accept(Key.in(set, element), Value.in(element)));
  }

  /** The counters of a set. */
  public Map<Key, Counter> counters(SetType set) throws KernelException {
    Map<Key, Counter> counters = new HashMap<>();
    dumpElements(set, element -> counters.put(Key.in(set, element), Counter.in(element)));
    return counters;
  }

  /** The kernel holds a span as its first key, and an end at the key after its last. */
  public Map<Span, Value> spans(SetType set) throws KernelException {
    Map<BigInteger, Value> starts = new HashMap<>();
    NavigableSet<BigInteger> bounds = new TreeSet<>();
    bounds.add(BigInteger.ONE.shiftLeft(8 * set.keyBytes()));
    dumpElements(
        set,
        element -> {
          BigInteger key = Key.in(set, element).number();
          if (element.attribute(NftNumbers.ELEMENT_FLAGS).be32() == NftNumbers.INTERVAL_END) {
            bounds.add(key);
          } else {
            starts.put(key, Value.in(element));
          }
        });
    Map<Span, Value> spans = new HashMap<>();
    starts.forEach(
        (first, value) ->
            spans.put(
                new Span(
                    first, Objects.requireNonNull(bounds.higher(first)).subtract(BigInteger.ONE)),
                value));
    return spans;
  }

  /** Looks one element up, at a cost that does not grow with its set. */
  public boolean holds(Key key, Value value) throws KernelException {
    NetlinkRequest request =
        NftNumbers.request(NftNumbers.GETSETELEM, 0, key.set().name().table(), name)
            .nest(NftNumbers.SET_ELEMENTS);
    List<Value> found = new ArrayList<>();
    readElements(key.set(), key.open(request).end().end(), element -> found.add(Value.in(element)));
    return found.contains(value);
  }

  private void dumpElements(SetType set, Consumer<Fields> reader) throws KernelException {
    readElements(
        set,
        NftNumbers.request(NftNumbers.GETSETELEM, NetlinkRequest.DUMP, set.name().table(), name),
        reader);
  }

  private void readElements(SetType set, NetlinkRequest request, Consumer<Fields> reader)
      throws KernelException {
    read(
        set.name().table(),
        request.text(NftNumbers.SET_NAME, set.name().text()),
        list -> list.attribute(NftNumbers.SET_ELEMENTS).forEachAttribute(reader));
  }

  private void dump(TableFamily family, int type, Consumer<Fields> reader) throws KernelException {
    read(family, NftNumbers.request(type, NetlinkRequest.DUMP, family, name), reader);
  }

  private void read(TableFamily family, NetlinkRequest request, Consumer<Fields> reader)
      throws KernelException {
    socket.query(
        request,
        message -> {
          if (isAbout(family, message)) {
            reader.accept(message.after(NftNumbers.HEADER_BYTES));
          }
        },
        KernelException.ENOENT);
  }

  private boolean isAbout(TableFamily family, Fields message) {
    return message.u8(0) == family.number()
        && message.after(NftNumbers.HEADER_BYTES).attribute(NftNumbers.TABLE).text().equals(name);
  }

  private static Name nameIn(TableFamily family, Fields object, int attribute) {
    return new Name(family, object.attribute(attribute).text());
  }
}
