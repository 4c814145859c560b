package copse.allocator.nftables;

import copse.netlink.Bytes;
import copse.netlink.Fields;
import copse.netlink.NetlinkRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.function.Consumer;

/**
 * A rule, as steps of the kernel's virtual machine. A step loads a value, changes it, stores it or
 * tests it, and a test that fails ends the rule. A rule is recognised later by its comment.
 */
public final class Rule {
  private static final int NFTA_RULE_EXPRESSIONS = 4;
  private static final int NFTA_RULE_USERDATA = 7;
  private static final int NFTA_EXPR_NAME = 1;
  private static final int NFTA_EXPR_DATA = 2;
  private static final int NFTA_DATA_VERDICT = 2;
  private static final int VERDICT_REGISTER = 0;
  private static final int FIRST_REGISTER = 8;
  private static final int NETWORK_HEADER = 1;
  private static final int TRANSPORT_HEADER = 2;
  private static final int NFT_JUMP = -3;
  private static final int NFT_GOTO = -4;

  /** What the kernel knows of a packet, beside its bytes. */
  public enum Meta {
    PRIORITY(2, 4),
    MARK(3, 4),
    INPUT_NAME(6, 16),
    OUTPUT_NAME(7, 16),
    FAMILY(15, 1),
    TRANSPORT(16, 1);

    private final int key;
    private final int bytes;

    Meta(int key, int bytes) {
      this.key = key;
      this.bytes = bytes;
    }
  }

  /** An expression. Its attributes are numbered as in the kernel's nf_tables.h. */
  private record Step(String name, Consumer<NetlinkRequest> attributes) {}

  private final String comment;
  private final List<Step> steps = new ArrayList<>();

  /** Where the last value was loaded, and where the next goes: loads in a row make one key. */
  private int loaded = FIRST_REGISTER;

  private int free = FIRST_REGISTER;

  public Rule(String comment) {
    this.comment = comment;
  }

  public String comment() {
    return comment;
  }

  public Rule load(Meta meta) {
    int register = allocate(meta.bytes);
    return add("meta", step -> step.be32(1, register).be32(2, meta.key));
  }

  public Rule loadNetwork(int offset, int length) {
    return loadHeader(NETWORK_HEADER, offset, length);
  }

  public Rule loadTransport(int offset, int length) {
    return loadHeader(TRANSPORT_HEADER, offset, length);
  }

  public Rule constant(int value) {
    int register = allocate(Integer.BYTES);
    return add("immediate", step -> data(step.be32(1, register), 2, Bytes.u32(value)));
  }

  /** Keeps these bits of the last value, and then flips those. */
  public Rule bits(byte[] kept, byte[] flipped) {
    int register = loaded;
    return add(
        "bitwise",
        step ->
            data(
                data(step.be32(1, register).be32(2, register).be32(3, kept.length), 4, kept),
                5,
                flipped));
  }

  public Rule bits(int kept, int flipped) {
    return bits(Bytes.u32(kept), Bytes.u32(flipped));
  }

  public Rule is(byte... value) {
    return consume("cmp", step -> data(step.be32(1, FIRST_REGISTER).be32(2, 0), 3, value));
  }

  /** Tests that the bits of {@code mask} in a 32-bit field are {@code value}. */
  public Rule where(Meta meta, int mask, int value) {
    return load(meta).bits(mask, 0).is(Bytes.u32(value));
  }

  public Rule in(SetType set) {
    return consume("lookup", step -> step.text(1, set.name()).be32(2, FIRST_REGISTER));
  }

  public Rule notIn(SetType set) {
    return consume("lookup", step -> step.text(1, set.name()).be32(2, FIRST_REGISTER).be32(5, 1));
  }

  /** Tests that the map has the key, and puts what it gives in the key's place. */
  public Rule map(SetType map) {
    return add(
        "lookup", step -> step.text(1, map.name()).be32(2, FIRST_REGISTER).be32(3, FIRST_REGISTER));
  }

  public Rule store(Meta meta) {
    return consume("meta", step -> step.be32(2, meta.key).be32(3, FIRST_REGISTER));
  }

  /** Writes into the network header, and corrects its checksum if it has one. */
  public Rule storeNetwork(int offset, int length, OptionalInt checksumOffset) {
    return consume(
        "payload",
        step -> {
          step.be32(2, NETWORK_HEADER).be32(3, offset).be32(4, length).be32(5, FIRST_REGISTER);
          checksumOffset.ifPresent(at -> step.be32(6, 1).be32(7, at));
        });
  }

  public Rule accept() {
    return verdict(code -> code.be32(1, Protocol.ACCEPT));
  }

  /** Runs the chain and comes back. */
  public Rule jump(String chain) {
    return verdict(code -> code.be32(1, NFT_JUMP).text(2, chain));
  }

  /** Runs the chain in place of the rest of this one. */
  public Rule goTo(String chain) {
    return verdict(code -> code.be32(1, NFT_GOTO).text(2, chain));
  }

  NetlinkRequest write(NetlinkRequest rule) {
    rule.nest(NFTA_RULE_EXPRESSIONS);
    for (Step step : steps) {
      step.attributes.accept(
          rule.nest(Protocol.LIST_ELEMENT).text(NFTA_EXPR_NAME, step.name).nest(NFTA_EXPR_DATA));
      rule.end().end();
    }
    return rule.end().bytes(NFTA_RULE_USERDATA, UserData.comment(comment));
  }

  static String commentIn(Fields rule) {
    return UserData.commentIn(rule.attribute(NFTA_RULE_USERDATA));
  }

  private Rule loadHeader(int header, int offset, int length) {
    int register = allocate(length);
    return add(
        "payload", step -> step.be32(1, register).be32(2, header).be32(3, offset).be32(4, length));
  }

  private Rule verdict(Consumer<NetlinkRequest> code) {
    return add(
        "immediate",
        step -> {
          code.accept(step.be32(1, VERDICT_REGISTER).nest(2).nest(NFTA_DATA_VERDICT));
          step.end().end();
        });
  }

  private int allocate(int bytes) {
    loaded = free;
    free += (bytes + 3) / 4;
    return loaded;
  }

  private Rule consume(String name, Consumer<NetlinkRequest> attributes) {
    free = FIRST_REGISTER;
    return add(name, attributes);
  }

  private Rule add(String name, Consumer<NetlinkRequest> attributes) {
    steps.add(new Step(name, attributes));
    return this;
  }

  private static NetlinkRequest data(NetlinkRequest step, int type, byte[] value) {
    return step.nest(type).bytes(Protocol.DATA_VALUE, value).end();
  }
}
