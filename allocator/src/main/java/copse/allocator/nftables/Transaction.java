package copse.allocator.nftables;

import copse.netlink.KernelException;
import copse.netlink.NetlinkRequest;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;

/** Changes to a table, which packets see all at once or not at all. */
public final class Transaction {
  private static final int BATCH_BEGIN = 16;
  private static final int BATCH_END = 17;
  private static final int CHAIN_HOOK = 4;
  private static final int CHAIN_TYPE = 7;
  private static final int HOOK_NUMBER = 1;
  private static final int HOOK_PRIORITY = 2;

  private final NftTable table;
  private final List<NetlinkRequest> requests = new ArrayList<>(List.of(bracket(BATCH_BEGIN)));

  Transaction(NftTable table) {
    this.table = table;
  }

  /** Makes the table if it is missing, and wakes it if it is dormant. */
  public Transaction putTable() {
    add(Protocol.NEWTABLE, NetlinkRequest.CREATE).be32(Protocol.TABLE_FLAGS, 0);
    return this;
  }

  public Transaction deleteTable() {
    add(Protocol.DELTABLE, 0);
    return this;
  }

  /** Makes the chain, without its rules, if it is missing. */
  public void putChain(Chain chain) {
    NetlinkRequest request =
        add(Protocol.NEWCHAIN, NetlinkRequest.CREATE).text(Protocol.CHAIN_NAME, chain.name());
    if (chain.hook().isPresent()) {
      Chain.Hook hook = chain.hook().get();
      request
          .nest(CHAIN_HOOK)
          .be32(HOOK_NUMBER, hook.number())
          .be32(HOOK_PRIORITY, hook.priority())
          .end();
      request.text(CHAIN_TYPE, hook.type()).be32(Protocol.CHAIN_POLICY, Protocol.ACCEPT);
    }
  }

  public void deleteChain(String name) {
    add(Protocol.DELCHAIN, 0).text(Protocol.CHAIN_NAME, name);
  }

  public void deleteRules(String chain) {
    add(Protocol.DELRULE, 0).text(Protocol.RULE_CHAIN, chain);
  }

  public void addRules(Chain chain) {
    for (Rule rule : chain.rules()) {
      rule.write(
          add(Protocol.NEWRULE, NetlinkRequest.CREATE | NetlinkRequest.APPEND)
              .text(Protocol.RULE_CHAIN, chain.name()));
    }
  }

  /** Makes the set if it is missing, and else keeps its elements. */
  public void putSet(SetType set) {
    set.write(add(Protocol.NEWSET, NetlinkRequest.CREATE), requests.size());
  }

  public void deleteSet(String name) {
    add(Protocol.DELSET, 0).text(Protocol.SET_NAME, name);
  }

  public void commit() throws KernelException {
    requests.add(bracket(BATCH_END));
    table.socket().change(requests);
  }

  void deleteElements(List<Key> keys) {
    elements(Protocol.DELSETELEM, 0, keys, (key, element) -> {});
  }

  /** The transaction fails if a map gives something else for one of the keys. */
  void addElements(List<Key> keys, Map<Key, Value> values) {
    elements(
        Protocol.NEWSETELEM,
        NetlinkRequest.CREATE,
        keys,
        (key, element) -> {
          Value value = Objects.requireNonNull(values.get(key));
          if (key.set().map()) {
            element.nest(Protocol.ELEMENT_DATA).u32(Protocol.DATA_VALUE, value.data()).end();
          }
          if (!value.comment().isEmpty()) {
            element.bytes(Protocol.ELEMENT_USERDATA, UserData.comment(value.comment()));
          }
        });
  }

  private void elements(int type, int flags, List<Key> keys, BiConsumer<Key, NetlinkRequest> rest) {
    Map<String, NetlinkRequest> lists = new HashMap<>();
    for (Key key : keys) {
      NetlinkRequest list =
          lists.computeIfAbsent(
              key.set().name(),
              set -> add(type, flags).text(Protocol.SET_NAME, set).nest(Protocol.SET_ELEMENTS));
      rest.accept(key, key.open(list));
      list.end();
    }
    lists.values().forEach(NetlinkRequest::end);
  }

  private NetlinkRequest add(int type, int flags) {
    NetlinkRequest request = Protocol.request(type, flags, table.name());
    requests.add(request);
    return request;
  }

  private static NetlinkRequest bracket(int type) {
    return new NetlinkRequest(type, 0, new byte[] {0, 0, 0, Protocol.SUBSYSTEM});
  }
}
