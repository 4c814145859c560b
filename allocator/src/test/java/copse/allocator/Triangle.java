package copse.allocator;

import copse.core.api.Reservation;
import copse.core.value.GroupId;
import copse.core.value.Member;
import copse.core.value.NodeId;
import java.io.IOException;
import java.net.InetAddress;
import java.net.NetworkInterface;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.awaitility.Awaitility;
import org.awaitility.core.ThrowingRunnable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;

/** Three routers. Routing goes from a straight to c, and the group's structure is a-b-c. */
abstract class Triangle {
  static final GroupId GROUP = group("video");

  private final List<Router> routers = new ArrayList<>();
  Router a;
  Router b;
  Router c;

  @BeforeEach
  void build() throws IOException {
    Namespace.require(
        NetworkInterface.getByInetAddress(InetAddress.getByName("::1")) != null,
        "Java uses IPv6 only on a host that has it");
    a = router();
    b = router();
    c = router();
    a.link(b);
    b.link(c);
    a.link(c);
  }

  @AfterEach
  void tearDown() {
    routers.forEach(Router::close);
  }

  Router router() {
    Router router = new Router(routers.size() + 1);
    routers.add(router);
    return router;
  }

  static GroupId group(String name) {
    return new GroupId(name, NodeId.parse("10.0.0.1"), 1);
  }

  List<Member> members() {
    return List.of(
        a.member("192.0.2.0/24", "2001:db8:a::/48"),
        c.member("198.51.100.128/25", "2001:db8:c::/61"));
  }

  Reservation atA() {
    return a.reservation("1mbit", members(), Map.of(c, b));
  }

  Reservation atB() {
    return b.reservation("1mbit", members(), Map.of(a, a, c, c));
  }

  /** Has a, b and c reach each other through one switch. */
  void shareASegment() {
    Router hub = router();
    hub.namespace.ip("link add lan type bridge mcast_snooping 0\nlink set lan up");
    for (Router router : List.of(a, b, c)) {
      hub.namespace.ip(
          "link add %1$s master lan up type veth peer name lan netns %2$s"
              .formatted(hub.port(router), router.namespace.id()));
      Stream.of(a, b, c)
          .filter(other -> other != router)
          .forEach(other -> router.attach(other, "lan"));
    }
  }

  /** Starts a and b, and gives them the group. */
  void establish(String capacity) {
    a.start(capacity);
    b.start(capacity);
    b.program(GROUP, atB());
    a.program(GROUP, atA());
  }

  /** Sends a packet of each family from a to c, and returns how many b's class carried. */
  long carriedByB() throws IOException {
    long before = b.traffic(GROUP).packets();
    a.deliver(1, a.v4(), c, c.v4());
    a.deliver(1, a.v6(), c, c.v6());
    return b.traffic(GROUP).packets() - before;
  }

  static void eventually(ThrowingRunnable assertion) {
    Awaitility.await()
        .atMost(Duration.ofSeconds(30))
        .pollInterval(Duration.ofMillis(50))
        .untilAsserted(assertion);
  }
}
