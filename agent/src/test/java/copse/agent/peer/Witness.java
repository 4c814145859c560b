package copse.agent.peer;

import copse.proto.peer.v1.Frame;
import copse.routing.table.NextHop;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

/** Records what a listener hears. It throws on a name digest, as a faulty handler would. */
final class Witness implements SessionListener {
  final BlockingQueue<Session> sessions = new LinkedBlockingQueue<>();
  final BlockingQueue<Frame> frames = new LinkedBlockingQueue<>();
  final BlockingQueue<PeerException> endings = new LinkedBlockingQueue<>();

  volatile boolean accepting = true;

  static <T> T next(BlockingQueue<T> queue) throws InterruptedException {
    return Objects.requireNonNull(queue.poll(2, TimeUnit.MINUTES), "nothing happened");
  }

  @Override
  public boolean accepting(String port) {
    return accepting;
  }

  @Override
  public void opened(Session session) {
    sessions.add(session);
  }

  @Override
  public void received(Session session, Frame frame) {
    if (frame.hasNameDigest()) {
      throw new IllegalArgumentException("boom");
    }
    frames.add(frame);
  }

  @Override
  public void closed(Session session, PeerException why) {
    endings.add(why);
  }

  @Override
  public void failed(NextHop via, PeerException why) {
    endings.add(why);
  }
}
