package copse.allocator.classify;

import static copse.allocator.nftables.Rule.Meta.INPUT_NAME;
import static copse.allocator.nftables.Rule.Meta.MARK;
import static copse.allocator.nftables.Rule.Meta.TRANSPORT;

import copse.allocator.layout.RoutingNumbers;
import copse.allocator.nftables.Rule;
import copse.allocator.nftables.SetType;
import copse.allocator.nftables.Span;
import copse.allocator.policy.Exemption;
import copse.allocator.policy.Exemption.Scope;
import copse.allocator.rtnetlink.PacketSelector;
import copse.allocator.rtnetlink.PacketSelector.PortRange;
import copse.core.value.Prefix;
import copse.netlink.Bytes;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The rules that match an {@link Exemption}'s packets. The caller gives each its verdict. */
record Exempting(Exemption exemption) implements Shape {
  /** That a field of the packet lies between two values. */
  private interface Test {
    /** Adds to the rule that this holds, or that it does not. */
    Rule on(Rule rule, boolean holds);

    static Test between(UnaryOperator<Rule> load, byte[] first, byte[] last) {
      return (rule, holds) -> load.apply(rule).between(first, last, holds);
    }
  }

  static Set<Exempting> of(List<Exemption> exemptions) {
    return exemptions.stream().map(Exempting::new).collect(Collectors.toSet());
  }

  static List<Exempting> in(Set<Shape> shapes) {
    return shapes.stream()
        .filter(Exempting.class::isInstance)
        .map(Exempting.class::cast)
        .sorted(Comparator.comparing(Exempting::toString))
        .toList();
  }

  @Override
  public List<SetType> sets() {
    return List.of();
  }

  Stream<Rule> forwarded(RoutingNumbers numbers) {
    if (exemption.scope() == Scope.OWN_MARKED) {
      return Stream.empty();
    }
    List<Test> tests = headerTests();
    selector()
        .input()
        .map(Bytes::interfaceName)
        .ifPresent(name -> tests.add(Test.between(rule -> rule.load(INPUT_NAME), name, name)));
    return rules(tests, numbers);
  }

  Stream<Rule> own(RoutingNumbers numbers) {
    boolean isOfOthers =
        selector().input().filter(name -> !name.equals(PacketSelector.OWN_INPUT)).isPresent();
    if (exemption.scope() == Scope.FORWARDED || (isOfOthers && !exemption.isInverted())) {
      return Stream.empty();
    }
    return isOfOthers ? Stream.of(begin()) : rules(headerTests(), numbers);
  }

  private Stream<Rule> rules(List<Test> butTheMark, RoutingNumbers numbers) {
    byte[] mark = Bytes.u32(selector().mark().value());
    Optional<Test> ofMark =
        Optional.of(
                Test.between(rule -> rule.load(MARK).bits(selector().mark().mask(), 0), mark, mark))
            .filter(test -> selector().readsMark());
    List<Test> tests = Stream.concat(ofMark.stream(), butTheMark.stream()).toList();
    if (exemption.isInverted()) {
      return tests.stream().map(test -> test.on(begin(), false));
    }
    return Stream.concat(
        Stream.of(all(tests)),
        exemption.scope() == Scope.ALL && ofMark.isPresent()
            ? new Steering(numbers).ifMarkWouldBe(selector().mark(), () -> all(butTheMark))
            : Stream.empty());
  }

  private Rule all(List<Test> tests) {
    Rule rule = begin();
    tests.forEach(test -> test.on(rule, true));
    return rule;
  }

  /** A chain is rewritten when its comments change, so this one must differ for each. */
  private Rule begin() {
    Rule rule =
        Header.of(selector().family())
            .rule("policy %08x".formatted(exemption.toString().hashCode()));
    return exemption.scope() == Scope.OWN_MARKED ? rule.load(MARK).isNot(Bytes.u32(0)) : rule;
  }

  private List<Test> headerTests() {
    Header header = Header.of(selector().family());
    List<Test> tests = new ArrayList<>();
    within(header::loadSource, selector().source()).ifPresent(tests::add);
    within(header::loadDestination, selector().destination()).ifPresent(tests::add);
    if (selector().protocol() != 0) {
      byte[] protocol = {(byte) selector().protocol()};
      tests.add(Test.between(rule -> rule.load(TRANSPORT), protocol, protocol));
    }
    within(Lookup.SOURCE_PORT_AT, selector().sourcePorts()).ifPresent(tests::add);
    within(Lookup.DESTINATION_PORT_AT, selector().destinationPorts()).ifPresent(tests::add);
    return tests;
  }

  private static Optional<Test> within(UnaryOperator<Rule> load, Prefix prefix) {
    Span span = Span.of(prefix);
    int length = prefix.network().bits() / Byte.SIZE;
    return Optional.of(
            Test.between(load, Span.bytes(span.first(), length), Span.bytes(span.last(), length)))
        .filter(test -> prefix.length() > 0);
  }

  private static Optional<Test> within(int portAt, PortRange ports) {
    return Optional.of(
            Test.between(
                rule -> rule.loadTransport(portAt, 2),
                Bytes.be16(ports.first()),
                Bytes.be16(ports.last())))
        .filter(test -> !ports.equals(PortRange.ANY));
  }

  private PacketSelector selector() {
    return exemption.selector();
  }
}
