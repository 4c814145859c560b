package copse.agent.wire;

import com.google.protobuf.ByteString;
import copse.core.value.Address;
import copse.core.value.Algorithm;
import copse.core.value.Avoid;
import copse.core.value.Bandwidth;
import copse.core.value.Delay;
import copse.core.value.Deliver;
import copse.core.value.Demand;
import copse.core.value.Distance;
import copse.core.value.Goal;
import copse.core.value.GroupId;
import copse.core.value.GroupSpec;
import copse.core.value.Link;
import copse.core.value.Match;
import copse.core.value.Member;
import copse.core.value.NodeId;
import copse.core.value.Origin;
import copse.core.value.Prefix;
import copse.core.value.Priority;
import copse.core.value.Protection;
import copse.core.value.Protocol;
import copse.core.value.Rates;
import copse.core.value.Refusal;
import copse.core.value.Selector;
import copse.core.value.Stretch;
import copse.core.value.Tags;
import copse.core.value.Term;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Routers, prefixes, links, numbers with units, text, and the parts of a request. */
public final class ValueCodec {
  /** Far above any sum of IGP costs, and low enough that adding them up cannot overflow. */
  private static final long MAX_DISTANCE = 1L << 48;

  /** Leaves room to raise a clock or a count without overflow. */
  private static final long MAX_COUNTER = 1L << 62;

  /** Far above any path's, and low enough that adding up a structure's cannot overflow. */
  private static final long MAX_DELAY_NANOS = 1L << 44;

  private static final int MAX_TEXT_CHARS = 1000;
  private static final Pattern UNPRINTABLE =
      Pattern.compile("[\\p{Cc}\\p{Cf}\\p{Cs}\\p{Zl}\\p{Zp}]");

  private static final Interner<NodeId> NODES = new Interner<>();
  private static final Interner<Link> LINKS = new Interner<>();
  private static final Interner<Member> MEMBERS = new Interner<>();
  private static final Interner<Distance> DISTANCES = new Interner<>();
  private static final Interner<Goal> GOALS = new Interner<>();

  private ValueCodec() {}

  public static ByteString encode(Address address) {
    return ByteString.copyFrom(address.bytes());
  }

  public static Address decodeAddress(ByteString wire) {
    return Address.of(wire.toByteArray());
  }

  public static ByteString encode(NodeId node) {
    return encode(node.address());
  }

  public static NodeId decodeNode(ByteString wire) {
    return NODES.intern(new NodeId(decodeAddress(wire)));
  }

  public static List<ByteString> encodeNodes(Collection<NodeId> nodes) {
    return nodes.stream().map(ValueCodec::encode).toList();
  }

  public static List<NodeId> decodeNodes(List<ByteString> wire) {
    return wire.stream().map(ValueCodec::decodeNode).toList();
  }

  public static Distance decodeDistance(long cost) {
    return DISTANCES.intern(new Distance(inRange(cost, MAX_DISTANCE, "distance")));
  }

  public static Bandwidth decodeBandwidth(long bitsPerSecond) {
    return new Bandwidth(inRange(bitsPerSecond, Bandwidth.MAX.bitsPerSecond(), "bandwidth"));
  }

  public static Delay decodeDelay(long nanos) {
    return new Delay(inRange(nanos, MAX_DELAY_NANOS, "delay"));
  }

  /** A link's own, and those that its routers give it for its ports. */
  static Set<String> decodeRisks(List<String> wire) {
    require(wire.size() <= 4 * Tags.MOST, "a link has too many risks");
    return Tags.sorted(wire.stream().map(ValueCodec::printable).toList());
  }

  /** Checks a count, or a time in milliseconds. */
  public static long decodeCounter(long wire) {
    return inRange(wire, MAX_COUNTER, "count or time");
  }

  /** One line of bounded length, so that a peer's words are safe in a log or a terminal. */
  public static String printable(String text) {
    String cut = text.length() > MAX_TEXT_CHARS ? text.substring(0, MAX_TEXT_CHARS) : text;
    return UNPRINTABLE.matcher(cut).replaceAll(" ");
  }

  public static copse.proto.value.v1.Prefix encode(Prefix prefix) {
    return copse.proto.value.v1.Prefix.newBuilder()
        .setNetwork(encode(prefix.network()))
        .setLength(prefix.length())
        .build();
  }

  public static Prefix decode(copse.proto.value.v1.Prefix wire) {
    return new Prefix(decodeAddress(wire.getNetwork()), wire.getLength());
  }

  public static copse.proto.value.v1.Link encode(Link link) {
    return copse.proto.value.v1.Link.newBuilder()
        .setA(encode(link.a()))
        .setB(encode(link.b()))
        .build();
  }

  public static Link decode(copse.proto.value.v1.Link wire) {
    return LINKS.intern(new Link(decodeNode(wire.getA()), decodeNode(wire.getB())));
  }

  static Link sharedLink(NodeId one, NodeId other) {
    return LINKS.intern(Link.between(one, other));
  }

  public static copse.proto.value.v1.Member encode(Member member) {
    var wire = copse.proto.value.v1.Member.newBuilder().setNode(encode(member.node()));
    if (!member.prefixes().equals(List.of(Prefix.host(member.node().address())))) {
      member.prefixes().forEach(prefix -> wire.addPrefixes(encode(prefix)));
    }
    return wire.setUnknownFields(LaterRelease.encode(member.unknown())).build();
  }

  public static Member decode(copse.proto.value.v1.Member wire) {
    NodeId node = decodeNode(wire.getNode());
    List<Prefix> prefixes = wire.getPrefixesList().stream().map(ValueCodec::decode).toList();
    return MEMBERS.intern(
        new Member(
            node,
            prefixes.isEmpty() ? List.of(Prefix.host(node.address())) : prefixes,
            LaterRelease.kept(wire)));
  }

  public static copse.proto.value.v1.Goal encode(Goal goal) {
    var wire =
        copse.proto.value.v1.Goal.newBuilder()
            .setAlgorithm(
                switch (goal.algorithm()) {
                  case LEAN -> copse.proto.value.v1.Algorithm.ALGORITHM_LEAN;
                  case PAPER -> copse.proto.value.v1.Algorithm.ALGORITHM_PAPER;
                })
            .setAlpha(goal.alpha().factor())
            .setDefaultAlphaGiven(goal.givenAlpha().equals(Optional.of(Stretch.DEFAULT)))
            .setAllowDetour(goal.allowDetour())
            .setProtectLinks(goal.protection() != Protection.NONE)
            .setProtectRouters(goal.protection() == Protection.ROUTERS)
            .setUnknownFields(LaterRelease.encode(goal.unknown()));
    goal.pairStretch().ifPresent(stretch -> wire.setPairStretch(stretch.factor()));
    goal.maxDelay().map(Delay::nanos).ifPresent(wire::setMaxDelayNanos);
    encode(goal.avoid()).ifPresent(wire::setAvoid);
    return wire.build();
  }

  public static Goal decode(copse.proto.value.v1.Goal wire) {
    Algorithm algorithm =
        switch (wire.getAlgorithm()) {
          case ALGORITHM_LEAN -> Algorithm.LEAN;
          case ALGORITHM_PAPER -> Algorithm.PAPER;
          case ALGORITHM_UNSPECIFIED, UNRECOGNIZED ->
              throw new IllegalArgumentException("unknown algorithm " + wire.getAlgorithmValue());
        };
    Optional<Stretch> pairStretch =
        wire.hasPairStretch() ? Optional.of(new Stretch(wire.getPairStretch())) : Optional.empty();
    return GOALS.intern(
        new Goal(
            algorithm,
            Optional.of(new Stretch(wire.getAlpha()))
                .filter(alpha -> wire.getDefaultAlphaGiven() || !alpha.equals(Stretch.DEFAULT)),
            pairStretch,
            wire.getAllowDetour(),
            Protection.of(wire.getProtectLinks(), wire.getProtectRouters()),
            wire.hasMaxDelayNanos()
                ? Optional.of(decodeDelay(wire.getMaxDelayNanos()))
                : Optional.empty(),
            decode(wire.getAvoid()),
            LaterRelease.kept(wire)));
  }

  private static Optional<copse.proto.value.v1.Avoid> encode(Avoid avoid) {
    return avoid.isEmpty()
        ? Optional.empty()
        : Optional.of(
            copse.proto.value.v1.Avoid.newBuilder()
                .addAllTags(avoid.tags())
                .addAllRouters(encodeNodes(avoid.routers()))
                .build());
  }

  private static Avoid decode(copse.proto.value.v1.Avoid wire) {
    return wire.getTagsCount() + wire.getRoutersCount() == 0
        ? Avoid.NOTHING
        : new Avoid(
            Set.copyOf(wire.getTagsList().stream().map(ValueCodec::printable).toList()),
            Set.copyOf(decodeNodes(wire.getRoutersList())));
  }

  public static copse.proto.value.v1.GroupId encode(GroupId id) {
    return copse.proto.value.v1.GroupId.newBuilder()
        .setName(id.name())
        .setCreator(encode(id.creator()))
        .setCreatedMillis(id.createdMillis())
        .build();
  }

  public static GroupId decode(copse.proto.value.v1.GroupId wire) {
    return new GroupId(
        wire.getName(), decodeNode(wire.getCreator()), decodeCounter(wire.getCreatedMillis()));
  }

  public static copse.proto.value.v1.Demand encode(Demand demand) {
    var wire =
        copse.proto.value.v1.Demand.newBuilder()
            .setGroup(encode(demand.group()))
            .setBandwidth(demand.bandwidth().bitsPerSecond())
            .setExclusive(demand.exclusive())
            .setProtocol(encodeProtocol(demand.protocol()))
            .setPeak(demand.peak().bitsPerSecond())
            .addAllMisfits(RateCodec.encodeMisfits(demand.misfits()))
            .setTakesDamped(demand.takesDamped());
    demand
        .refusers()
        .forEach(
            (router, why) ->
                wire.addRefusersBuilder()
                    .setRouter(encode(router))
                    .setReason(RefusalCodec.encode(why)));
    encode(demand.avoid()).ifPresent(wire::setAvoid);
    demand.term().schedule().map(ScheduleCodec::encode).ifPresent(wire::setSchedule);
    ScheduleCodec.encode(demand.term().phase()).ifPresent(wire::setPhase);
    wire.setScenario(demand.scenario());
    unusual(demand.priority()).ifPresent(wire::setPriority);
    demand.displacing().map(Priority::level).ifPresent(wire::setDisplacing);
    return wire.build();
  }

  public static Demand decode(copse.proto.value.v1.Demand wire) {
    Map<NodeId, Refusal> refusers = new TreeMap<>();
    wire.getRefusersList()
        .forEach(
            refuser ->
                refusers.put(
                    decodeNode(refuser.getRouter()), RefusalCodec.decode(refuser.getReason())));
    return new Demand(
        decode(wire.getGroup()),
        decodeBandwidth(wire.getBandwidth()),
        wire.getExclusive(),
        Math.max(Protocol.OLDEST, wire.getProtocol()),
        decode(wire.getAvoid()),
        decodeBandwidth(wire.getPeak()),
        RateCodec.decodeMisfits(wire.getMisfitsList()),
        refusers,
        wire.getTakesDamped(),
        wire.hasPriority() ? new Priority(wire.getPriority()) : Priority.DEFAULT,
        wire.hasDisplacing() ? Optional.of(new Priority(wire.getDisplacing())) : Optional.empty(),
        new Term(ScheduleCodec.decode(wire.getSchedule()), ScheduleCodec.decode(wire.getPhase())),
        wire.getScenario());
  }

  public static copse.proto.value.v1.GroupSpec encode(GroupSpec spec) {
    var wire =
        copse.proto.value.v1.GroupSpec.newBuilder()
            .setBandwidth(spec.bandwidth().bitsPerSecond())
            .setGoal(encode(spec.goal()))
            .setExclusive(spec.exclusive())
            .setPolice(spec.police())
            .setDeliverAlways(
                spec.selector().deliver() == Deliver.ALWAYS && spec.protocol() > Protocol.OLDEST)
            .setApplied(spec.applied())
            .setOwner(spec.origin().owner())
            .setChangedBy(spec.origin().changedBy())
            .setFile(spec.origin().file())
            .setProtocol(encodeProtocol(spec.protocol()))
            .setUnknownFields(LaterRelease.encode(spec.unknown()));
    spec.members().forEach(member -> wire.addMembers(encode(member)));
    spec.memberRates().map(RateCodec::encode).ifPresent(wire::setRates);
    spec.selector().matches().forEach(match -> wire.addMatches(match.toString()));
    spec.selector().multicast().forEach(range -> wire.addMulticast(encode(range)));
    spec.selector().twin().forEach(range -> wire.addTwin(encode(range)));
    spec.schedule().map(ScheduleCodec::encode).ifPresent(wire::setSchedule);
    unusual(spec.priority()).ifPresent(wire::setPriority);
    spec.lifetime().ifPresent(lifetime -> wire.setLifetimeNanos(lifetime.toNanos()));
    return wire.build();
  }

  public static GroupSpec decode(copse.proto.value.v1.GroupSpec wire) {
    boolean isAlways =
        wire.getDeliverAlways()
            || (wire.getProtocol() <= Protocol.OLDEST && wire.getMulticastCount() > 0);
    return new GroupSpec(
        wire.getMembersList().stream().map(ValueCodec::decode).toList(),
        wire.hasRates()
            ? RateCodec.decode(wire.getRates())
            : new Rates.PerLink(decodeBandwidth(wire.getBandwidth())),
        new Selector(
            wire.getMatchesList().stream().map(ValueCodec::printable).map(Match::parse).toList(),
            wire.getMulticastList().stream().map(ValueCodec::decode).toList(),
            isAlways ? Deliver.ALWAYS : Deliver.LISTENERS,
            wire.getTwinList().stream().map(ValueCodec::decode).toList()),
        decode(wire.getGoal()),
        wire.getExclusive(),
        wire.hasLifetimeNanos()
            ? Optional.of(Duration.ofNanos(wire.getLifetimeNanos()))
            : Optional.empty(),
        ScheduleCodec.decode(wire.getSchedule()),
        wire.hasPriority() ? new Priority(wire.getPriority()) : Priority.DEFAULT,
        wire.getPolice(),
        wire.getApplied(),
        new Origin(
            printable(wire.getOwner()), printable(wire.getChangedBy()), printable(wire.getFile())),
        Math.max(Protocol.OLDEST, wire.getProtocol()),
        LaterRelease.kept(wire));
  }

  public static Set<Link> decodeLinks(List<copse.proto.value.v1.Link> wire) {
    return wire.stream().map(ValueCodec::decode).collect(Collectors.toCollection(TreeSet::new));
  }

  /** A group of the oldest protocol has no number on the wire, so all agents hold it the same. */
  private static int encodeProtocol(int protocol) {
    return protocol == Protocol.OLDEST ? 0 : protocol;
  }

  private static Optional<Integer> unusual(Priority priority) {
    return priority.equals(Priority.DEFAULT) ? Optional.empty() : Optional.of(priority.level());
  }

  static void require(boolean condition, String otherwise) {
    if (!condition) {
      throw new IllegalArgumentException(otherwise);
    }
  }

  static long inRange(long value, long most, String what) {
    if (value < 0 || value > most) {
      throw new IllegalArgumentException("the " + what + " " + value + " is not in 0 to " + most);
    }
    return value;
  }
}
