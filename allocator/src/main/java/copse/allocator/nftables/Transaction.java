package copse.allocator.nftables;

import copse.netlink.KernelException;
import copse.netlink.NetlinkRequest;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;

/** Changes to the tables, which packets see all at once or not at all. */
public final class Transaction {
  private static final int BATCH_BEGIN = 16;
  private static final int BATCH_END = 17;
  private static final int CHAIN_TYPE = 7;
  private static final int HOOK_NUMBER = 1;
  private static final int HOOK_PRIORITY = 2;

  private final NftTables tables;
  private final List<NetlinkRequest> requests = new ArrayList<>(List.of(bracket(BATCH_BEGIN)));

  Transaction(NftTables tables) {
    this.tables = tables;
  }

  /** Makes the table if it is missing, and wakes it if it is dormant. */
  public void putTable(TableFamily family) {
    add(NftNumbers.NEWTABLE, NetlinkRequest.CREATE, family).be32(NftNumbers.TABLE_FLAGS, 0);
  }

  public void deleteTable(TableFamily family) {
    add(NftNumbers.DELTABLE, 0, family);
  }

  /** Makes the chain, without its rules, if it is missing. */
  public void putChain(Chain chain) {
    NetlinkRequest request =
        add(NftNumbers.NEWCHAIN, NetlinkRequest.CREATE, NftNumbers.CHAIN_NAME, chain.name());
    if (chain.hook().isPresent()) {
      Chain.Hook hook = chain.hook().get();
      request
          .nest(NftNumbers.CHAIN_HOOK)
          .be32(HOOK_NUMBER, hook.number())
          .be32(HOOK_PRIORITY, hook.priority())
          .end();
      request.text(CHAIN_TYPE, hook.type()).be32(NftNumbers.CHAIN_POLICY, NftNumbers.ACCEPT);
    }
  }

  public void deleteChain(Name chain) {
    add(NftNumbers.DELCHAIN, 0, NftNumbers.CHAIN_NAME, chain);
  }

  public void deleteRules(Name chain) {
    add(NftNumbers.DELRULE, 0, NftNumbers.RULE_CHAIN, chain);
  }

  public void addRules(Chain chain) {
    int flags = NetlinkRequest.CREATE | NetlinkRequest.APPEND;
    for (Rule rule : chain.rules()) {
      rule.write(add(NftNumbers.NEWRULE, flags, NftNumbers.RULE_CHAIN, chain.name()));
    }
  }

  /** Makes the set if it is missing, and else keeps its elements. */
  public void putSet(SetType set) {
    set.write(add(NftNumbers.NEWSET, NetlinkRequest.CREATE, set.name().table()), requests.size());
  }

  public void deleteSet(Name set) {
    add(NftNumbers.DELSET, 0, NftNumbers.SET_NAME, set);
  }

  /** Deletes all of a set's elements. */
  public void flush(SetType set) {
    add(NftNumbers.DELSETELEM, 0, NftNumbers.SET_NAME, set.name());
  }

  public void commit() throws KernelException {
    requests.add(bracket(BATCH_END));
    tables.socket().change(requests);
  }

  void deleteElements(List<Key> keys) {
    elements(NftNumbers.DELSETELEM, 0, keys, (key, element) -> {});
  }

  /** The transaction fails if a map gives something else for one of the keys. */
  public void addElements(List<Key> keys, Map<Key, Value> values) {
    elements(
        NftNumbers.NEWSETELEM,
        NetlinkRequest.CREATE,
        keys,
        (key, element) -> Objects.requireNonNull(values.get(key)).write(element));
  }

  void deleteSpan(SetType set, Span span) {
    span(add(NftNumbers.DELSETELEM, 0, NftNumbers.SET_NAME, set.name()), set, span, Value.NONE);
  }

  void addSpan(SetType set, Span span, Value value) {
    span(
        add(NftNumbers.NEWSETELEM, NetlinkRequest.CREATE, NftNumbers.SET_NAME, set.name()),
        set,
        span,
        value);
  }

  /** A span that reaches the greatest key has no end. */
  private static void span(NetlinkRequest list, SetType set, Span span, Value value) {
    list.nest(NftNumbers.SET_ELEMENTS);
    value.write(new Key(set, Span.bytes(span.first(), set.keyBytes())).open(list));
    list.end();
    BigInteger end = span.last().add(BigInteger.ONE);
    if (end.bitLength() <= 8 * set.keyBytes()) {
      new Key(set, Span.bytes(end, set.keyBytes()))
          .open(list)
          .be32(NftNumbers.ELEMENT_FLAGS, NftNumbers.INTERVAL_END)
          .end();
    }
    list.end();
  }

  private void elements(int type, int flags, List<Key> keys, BiConsumer<Key, NetlinkRequest> rest) {
    Map<Name, NetlinkRequest> lists = new HashMap<>();
    for (Key key : keys) {
      NetlinkRequest list =
          lists.computeIfAbsent(
              key.set().name(),
              set -> add(type, flags, NftNumbers.SET_NAME, set).nest(NftNumbers.SET_ELEMENTS));
      rest.accept(key, key.open(list));
      list.end();
    }
    lists.values().forEach(NetlinkRequest::end);
  }

  private NetlinkRequest add(int type, int flags, int nameAttribute, Name name) {
    return add(type, flags, name.table()).text(nameAttribute, name.text());
  }

  private NetlinkRequest add(int type, int flags, TableFamily family) {
    NetlinkRequest request = NftNumbers.request(type, flags, family, tables.name());
    requests.add(request);
    return request;
  }

  private static NetlinkRequest bracket(int type) {
    return new NetlinkRequest(type, 0, new byte[] {0, 0, 0, NftNumbers.SUBSYSTEM});
  }
}
