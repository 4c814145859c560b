package copse.allocator;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.Closeable;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;

/**
 * Traffic between two routers' loopbacks that wants more than a test's link has, for a minute at
 * most.
 */
final class Load implements AutoCloseable {
  private static final Duration LONGEST = Duration.ofMinutes(1);
  private static final long FLOOD_BYTES_PER_MILLISECOND = 5000;

  private final AtomicLong arrived = new AtomicLong();
  private final List<Closeable> sockets = new ArrayList<>();

  private interface Step {
    void run() throws IOException;
  }

  /** A TCP transfer. CUBIC fills any queue, which BBR does not. */
  static Load cubic(Router from, Router to) throws IOException {
    Load load = new Load();
    from.sh("ip route change $(ip route show %s) congctl cubic".formatted(to.v4()));
    InetAddress target = InetAddress.getByName(to.v4());
    try (ServerSocket server = to.namespace.call(() -> new ServerSocket(0, 1, target))) {
      Socket sender =
          from.namespace.call(
              () -> new Socket(target, server.getLocalPort(), InetAddress.getByName(from.v4()), 0));
      sender.setSoLinger(true, 0);
      Socket receiver = server.accept();
      load.sockets.addAll(List.of(sender, receiver));
      byte[] buffer = new byte[1 << 16];
      repeat(() -> sender.getOutputStream().write(buffer));
      repeat(() -> load.arrived.addAndGet(receiver.getInputStream().read(buffer)));
    }
    return load;
  }

  /** Datagrams at up to 40 Mbit/s. */
  static Load datagrams(Router from, Router to, int bytes) {
    Load load = new Load();
    DatagramSocket sender = from.socket(from.v4(), 0);
    DatagramSocket receiver = to.socket(to.v4(), 0);
    load.sockets.addAll(List.of(sender, receiver));
    DatagramPacket packet = new DatagramPacket(new byte[bytes], bytes);
    repeat(
        () -> {
          for (long sent = 0; sent < FLOOD_BYTES_PER_MILLISECOND; sent += bytes) {
            Router.send(sender, receiver, bytes);
          }
          LockSupport.parkNanos(Duration.ofMillis(1).toNanos());
        });
    repeat(
        () -> {
          receiver.receive(packet);
          load.arrived.addAndGet(bytes);
        });
    return load;
  }

  void awaitBytes(long bytes) {
    Triangle.eventually(() -> assertThat(arrived.get()).isGreaterThanOrEqualTo(bytes));
  }

  private static void repeat(Step step) {
    long end = System.nanoTime() + LONGEST.toNanos();
    Thread thread =
        new Thread(
            () -> {
              try {
                while (System.nanoTime() - end < 0) {
                  step.run();
                }
              } catch (IOException | IllegalArgumentException closed) {
                // The test is done with it.
              }
            });
    thread.setDaemon(true);
    thread.start();
  }

  @Override
  public void close() throws IOException {
    for (Closeable socket : sockets) {
      socket.close();
    }
  }
}
