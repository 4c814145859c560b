package copse.routing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import copse.netlink.Bytes;
import copse.netlink.Fields;
import copse.netlink.KernelException;
import copse.netlink.Netlink;
import copse.netlink.NetlinkRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/**
 * The kernel resumes a dump of addresses by position, so one that goes from the front of the list
 * between two datagrams makes it skip another.
 */
class InterruptedDumpTest {
  private static final int RTM_NEWADDR = 20;
  private static final int RTM_DELADDR = 21;
  private static final int RTM_GETADDR = 22;
  private static final int IFA_LOCAL = 2;
  private static final int FIRST = 0x0a00_0001;
  private static final int COUNT = 3000;
  private static final byte[] ON_LOOPBACK =
      Bytes.struct(8).put((byte) 2).put((byte) 32).putInt(4, 1).array();
  private static final NetlinkRequest DUMP =
      new NetlinkRequest(RTM_GETADDR, NetlinkRequest.DUMP, new byte[] {2, 0, 0, 0, 0, 0, 0, 0});

  private final List<Integer> seen = new ArrayList<>();
  private Namespace namespace;
  private Netlink reader;
  private Netlink writer;

  @BeforeEach
  void addAddresses() throws Exception {
    namespace = new Namespace();
    namespace.run("ip address flush dev lo");
    reader = namespace.call(() -> new Netlink(Netlink.ROUTE));
    writer = namespace.call(() -> new Netlink(Netlink.ROUTE));
    addresses(0).forEach(address -> change(RTM_NEWADDR, address));
  }

  @AfterEach
  void close() {
    if (namespace != null) {
      reader.close();
      writer.close();
      namespace.close();
    }
  }

  @Test
  void aDumpThatAChangeInterruptedIsReadAgain() throws Exception {
    AtomicBoolean changed = new AtomicBoolean();
    reader.scan(
        DUMP,
        seen::clear,
        reply -> {
          note(reply);
          if (!changed.getAndSet(true)) {
            change(RTM_DELADDR, FIRST);
          }
        });
    assertThat(seen).isEqualTo(addresses(1));
  }

  @Test
  void aQueryPassesOnOneStateOfTheKernel() throws Exception {
    int gone = 1000;
    Thread changes =
        new Thread(() -> IntStream.range(0, gone).forEach(i -> change(RTM_DELADDR, FIRST + i)));
    changes.start();
    try {
      do {
        seen.clear();
        reader.query(DUMP, this::note);
        assertThat(seen).isSorted().doesNotHaveDuplicates().endsWith(FIRST + COUNT - 1);
        assertThat(seen.subList(seen.indexOf(FIRST + gone), seen.size()))
            .isEqualTo(addresses(gone));
      } while (changes.isAlive());
    } finally {
      changes.join();
    }
  }

  @Test
  void aListThatNeverHoldsStillIsAnError() {
    AtomicInteger attempts = new AtomicInteger();
    Runnable restart =
        () -> {
          seen.clear();
          attempts.incrementAndGet();
        };
    assertThatThrownBy(
            () ->
                reader.scan(
                    DUMP,
                    restart,
                    reply -> {
                      if (seen.isEmpty()) {
                        change(attempts.get() % 2 == 0 ? RTM_NEWADDR : RTM_DELADDR, FIRST + COUNT);
                      }
                      note(reply);
                    }))
        .isInstanceOf(KernelException.class)
        .hasMessageContaining("kept changing");
    assertThat(attempts.get()).isGreaterThanOrEqualTo(2);
  }

  private static List<Integer> addresses(int from) {
    return IntStream.range(FIRST + from, FIRST + COUNT).boxed().toList();
  }

  private void note(Fields reply) {
    seen.add(reply.after(ON_LOOPBACK.length).attribute(IFA_LOCAL).be32());
  }

  private void change(int type, int address) {
    int flags = type == RTM_NEWADDR ? NetlinkRequest.CREATE : 0;
    try {
      writer.change(new NetlinkRequest(type, flags, ON_LOOPBACK).be32(IFA_LOCAL, address));
    } catch (KernelException refused) {
      throw new AssertionError(refused);
    }
  }
}
