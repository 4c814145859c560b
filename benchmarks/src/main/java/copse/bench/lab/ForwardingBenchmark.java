package copse.bench.lab;

import copse.bench.Benchmark;
import copse.bench.Results;
import copse.bench.Results.Target;
import copse.bench.Samples;
import copse.cli.output.Progress;
import copse.cli.output.TextTable;
import copse.core.value.Address;
import copse.lab.layout.Addressing;
import copse.lab.layout.CableEnd;
import copse.lab.layout.LabOptions;
import copse.lab.layout.LabRouter;
import copse.lab.runtime.Shell;
import copse.proto.admin.v1.CreateGroupRequest;
import copse.proto.admin.v1.JoinGroupRequest;
import copse.proto.admin.v1.MemberSpec;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code bench forwarding}. Its labs take turns, so that they share the machine's moods. */
@Command(
    name = "forwarding",
    description =
        "Packets through three routers with 1,000 groups, with 8 prefix lengths, with one group and with plain HTB.")
public final class ForwardingBenchmark extends Benchmark {
  private static final LabOptions OPTIONS = Rig.OPTIONS.withHosts();
  private static final int ROUTERS = 3;
  private static final List<String> OF_NO_GROUP = List.of("79.255.255.1");
  private static final String UNIT = "packets/s";

  @Option(names = "--groups", description = "Default: ${DEFAULT-VALUE}.")
  private int groups = 1000;

  @Option(names = "--runs", description = "Of each kind. Default: ${DEFAULT-VALUE}.")
  private int runs = 9;

  @Option(names = "--millis", description = "Of each run. Default: ${DEFAULT-VALUE}.")
  private int millis = 2000;

  @Override
  protected TextTable measure(Progress progress) throws IOException {
    Samples onOne = new Samples();
    Samples onAll = new Samples();
    Samples alone = new Samples();
    Samples lengths = new Samples();
    Samples othersAlone = new Samples();
    Samples othersBeside = new Samples();
    Samples htb = new Samples();
    Samples htbOnAll = new Samples();
    try (Rig many = new Rig(Rows.line(ROUTERS), OPTIONS, progress);
        Rig one = new Rig(Rows.line(ROUTERS), OPTIONS, progress);
        Rig varied = new Rig(Rows.line(ROUTERS), OPTIONS, progress);
        Rig plain = new Rig(Rows.line(ROUTERS), OPTIONS, progress)) {
      List<String> sinks = install(many, groups);
      List<String> sink = install(one, 1);
      install(varied, 1);
      addLengths(varied);
      install(plain, 0);
      leavePlainHtb(plain);
      for (int run = 0; run < runs; run++) {
        progress.count("runs", run, runs);
        alone.add(throughGroups(one, sink));
        onOne.add(throughGroups(many, sink));
        onAll.add(throughGroups(many, sinks));
        lengths.add(throughGroups(varied, sink));
        othersAlone.add(rate(flood(one, OF_NO_GROUP)));
        othersBeside.add(rate(flood(varied, OF_NO_GROUP)));
        htb.add(rate(flood(plain, sink)));
        htbOnAll.add(rate(flood(plain, sinks)));
      }
    }
    Target target = Target.atLeast(0.9);
    return new Results()
        .add(groups + " groups, traffic in one", UNIT, onOne.median(), alone.median(), target)
        .add(
            groups + " destinations with plain HTB, beside one",
            UNIT,
            htbOnAll.median(),
            htb.median(),
            Target.NONE)
        .add(
            groups + " groups, traffic in all, beside one group slowed by as much",
            UNIT,
            onAll.median(),
            alone.median() * htbOnAll.median() / htb.median(),
            Target.atLeast(0.85))
        .add(
            "8 prefix lengths, the group's traffic", UNIT, lengths.median(), alone.median(), target)
        .add(
            "8 prefix lengths, other traffic",
            UNIT,
            othersBeside.median(),
            othersAlone.median(),
            target)
        .add("one group, beside plain HTB", UNIT, alone.median(), htb.median(), Target.atLeast(0.8))
        .table();
  }

  /** Makes groups from the first router's host to sites behind the last. Returns a sink in each. */
  private static List<String> install(Rig rig, int count) throws IOException {
    LabRouter from = rig.routers().get(0);
    LabRouter to = rig.routers().get(ROUTERS - 1);
    for (LabRouter router : rig.routers()) {
      Address next =
          router.equals(to)
              ? Addressing.V4.host(to)
              : Addressing.V4.link(
                  rig.layout().port(rig.routers().get(router.index() + 1), router));
      rig.run(router, "ip route replace " + Party.SITES + " via " + next);
    }
    MemberSpec source =
        MemberSpec.newBuilder()
            .setRouter(from.name())
            .addPrefixes(Addressing.V4.site(from).toString())
            .build();
    List<String> sinks = new ArrayList<>();
    for (int number = 0; number < count; number++) {
      Party party = new Party(number, List.of(from, to));
      CreateGroupRequest request = party.request().setMembers(0, source).build();
      rig.at(from).createGroup(request);
      sinks.add(party.site(to).toString());
    }
    return sinks;
  }

  /** Gives both members of the first group sites of seven more lengths. */
  private static void addLengths(Rig rig) {
    LabRouter from = rig.routers().get(0);
    LabRouter to = rig.routers().get(ROUTERS - 1);
    Party party = new Party(0, List.of(from, to));
    MemberSpec.Builder source =
        MemberSpec.newBuilder()
            .setRouter(from.name())
            .addPrefixes(Addressing.V4.site(from).toString());
    MemberSpec.Builder sink = party.member(to).toBuilder();
    for (int length : List.of(16, 20, 22, 26, 29, 30, 32)) {
      source.addPrefixes("70." + length + ".0.0/" + length);
      sink.addPrefixes("71." + length + ".0.0/" + length);
    }
    rig.at(from)
        .joinGroup(
            JoinGroupRequest.newBuilder()
                .setName(party.name())
                .addMembers(source)
                .addMembers(sink)
                .build());
  }

  private static void leavePlainHtb(Rig rig) throws IOException {
    rig.killAgents();
    for (LabRouter router : rig.routers()) {
      rig.run(router, "copse cleanup");
      for (CableEnd port : rig.layout().ports(router)) {
        rig.run(
            router,
            """
            tc qdisc add dev %1$s root handle 1: htb default 1
            tc class add dev %1$s parent 1: classid 1:1 htb rate %2$d burst 1m cburst 1m quantum 200000
            """
                .formatted(port.name(), Rig.CAPACITY.bitsPerSecond()));
      }
    }
  }

  /** Packets a second. It fails unless the middle router's groups counted them. */
  private double throughGroups(Rig rig, List<String> sinks) throws IOException {
    LabRouter middle = rig.routers().get(1);
    double before = rig.metric(middle, "copse_group_sent_packets_total");
    long packets = flood(rig, sinks);
    if (packets == 0 || rig.metric(middle, "copse_group_sent_packets_total") - before < packets) {
      throw new IOException("the packets did not go through their groups' classes");
    }
    return rate(packets);
  }

  private double rate(long packets) {
    return packets * 1000.0 / millis;
  }

  /** How many packets reached the last router's host, which drops them. */
  private long flood(Rig rig, List<String> sinks) throws IOException {
    long before = arrived(rig);
    List<String> flood =
        Shell.join(Jvm.plain().command(Flood.class, Integer.toString(millis)), sinks);
    long sent = inHost(rig, 0, flood);
    return Math.min(sent, arrived(rig) - before);
  }

  private static long arrived(Rig rig) throws IOException {
    return inHost(rig, ROUTERS - 1, List.of("cat", "/sys/class/net/eth1/statistics/rx_packets"));
  }

  private static long inHost(Rig rig, int router, List<String> command) throws IOException {
    return Long.parseLong(
        Shell.run(rig.lab().hostCommand(rig.routers().get(router), command).command()).strip());
  }
}
