package copse.allocator.nftables;

import copse.netlink.Fields;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import copse.netlink.NetlinkRequest;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/** A table of the inet family. */
public record NftTable(Netlink socket, String name) {
  private static final int NFNLGRP_NFTABLES = 7;

  /** So many elements of any of our sets fit the 64 KiB of one attribute. */
  private static final int ELEMENTS_PER_TRANSACTION = 1000;

  /**
   * All of a table but its elements.
   *
   * @param ordinary whether it exists, is awake, and accepts by default
   * @param chains the comments of each chain's rules
   */
  public record Outline(boolean ordinary, Map<String, List<String>> chains, Set<String> sets) {
    public static Outline of(List<Chain> chains, Collection<SetType> sets) {
      return new Outline(
          true,
          chains.stream()
              .collect(
                  Collectors.toMap(
                      Chain::name, chain -> chain.rules().stream().map(Rule::comment).toList())),
          sets.stream().map(SetType::name).collect(Collectors.toSet()));
    }
  }

  public Transaction begin() {
    return new Transaction(this);
  }

  /** Opens a socket that hears of others' changes to any table. */
  public Netlink watch() throws KernelException {
    return socket.watchOthers(NFNLGRP_NFTABLES);
  }

  /** Whether a message of the kernel is about this table. */
  public boolean isSubjectOf(Fields message) {
    return message.u8(0) == Protocol.INET
        && message.after(Protocol.HEADER_BYTES).attribute(Protocol.TABLE).text().equals(name);
  }

  public boolean exists() throws KernelException {
    return !flags().isEmpty();
  }

  public Outline outline() throws KernelException {
    Map<String, List<String>> chains = new HashMap<>();
    List<String> dropping = new ArrayList<>();
    Set<String> sets = new HashSet<>();
    read(
        Protocol.request(Protocol.GETCHAIN, NetlinkRequest.DUMP, name),
        chain -> {
          String chainName = chain.attribute(Protocol.CHAIN_NAME).text();
          Fields policy = chain.attribute(Protocol.CHAIN_POLICY);
          chains.put(chainName, new ArrayList<>());
          if (!policy.isEmpty() && policy.be32() != Protocol.ACCEPT) {
            dropping.add(chainName);
          }
        });
    read(
        Protocol.request(Protocol.GETRULE, NetlinkRequest.DUMP, name),
        rule ->
            chains
                .computeIfAbsent(
                    rule.attribute(Protocol.RULE_CHAIN).text(), chain -> new ArrayList<>())
                .add(Rule.commentIn(rule)));
    read(
        Protocol.request(Protocol.GETSET, NetlinkRequest.DUMP, name),
        set -> sets.add(set.attribute(Protocol.SET_NAME).text()));
    sets.removeIf(set -> set.startsWith("__")); // anonymous: it goes with its rule
    return new Outline(flags().equals(List.of(0)) && dropping.isEmpty(), chains, sets);
  }

  /** Streams a set's elements, none if it is missing. */
  public void forEachElement(SetType set, BiConsumer<Key, Value> action) throws KernelException {
    readElements(set, Protocol.request(Protocol.GETSETELEM, NetlinkRequest.DUMP, name), action);
  }

  /** Looks one element up, at a cost that does not grow with its set. */
  public boolean holds(Key key, Value value) throws KernelException {
    NetlinkRequest request =
        Protocol.request(Protocol.GETSETELEM, 0, name).nest(Protocol.SET_ELEMENTS);
    List<Value> found = new ArrayList<>();
    readElements(key.set(), key.open(request).end().end(), (same, held) -> found.add(held));
    return found.contains(value);
  }

  /**
   * Turns the elements {@code before} into those {@code after}. A large change takes several
   * transactions: it adds in the order of {@code after}, and then deletes in the reverse order of
   * {@code before}. An element that changes is never missing in between.
   */
  public void changeElements(Map<Key, Value> before, Map<Key, Value> after) throws KernelException {
    List<Key> changed = new ArrayList<>(before.keySet());
    changed.removeIf(after::containsKey);
    Collections.reverse(changed);
    changed.addAll(
        0,
        after.keySet().stream()
            .filter(key -> !Objects.equals(after.get(key), before.get(key)))
            .toList());
    for (int from = 0; from < changed.size(); from += ELEMENTS_PER_TRANSACTION) {
      List<Key> part =
          changed.subList(from, Math.min(changed.size(), from + ELEMENTS_PER_TRANSACTION));
      Transaction transaction = begin();
      transaction.deleteElements(part.stream().filter(before::containsKey).toList());
      transaction.addElements(part.stream().filter(after::containsKey).toList(), after);
      transaction.commit();
    }
  }

  private void readElements(SetType set, NetlinkRequest request, BiConsumer<Key, Value> action)
      throws KernelException {
    Consumer<Fields> parse =
        element ->
            action.accept(
                new Key(
                    set,
                    element.attribute(Protocol.ELEMENT_KEY).attribute(Protocol.DATA_VALUE).bytes()),
                new Value(
                    element.attribute(Protocol.ELEMENT_DATA).attribute(Protocol.DATA_VALUE).u32(0),
                    UserData.commentIn(element.attribute(Protocol.ELEMENT_USERDATA))));
    read(
        request.text(Protocol.SET_NAME, set.name()),
        list -> list.attribute(Protocol.SET_ELEMENTS).forEachAttribute(parse));
  }

  /** Empty if the table is missing. */
  private List<Integer> flags() throws KernelException {
    List<Integer> flags = new ArrayList<>();
    read(
        Protocol.request(Protocol.GETTABLE, 0, name),
        table -> flags.add(table.attribute(Protocol.TABLE_FLAGS).be32()));
    return flags;
  }

  private void read(NetlinkRequest request, Consumer<Fields> reader) throws KernelException {
    socket.query(
        request,
        message -> {
          if (isSubjectOf(message)) {
            reader.accept(message.after(Protocol.HEADER_BYTES));
          }
        },
        KernelException.ENOENT);
  }
}
