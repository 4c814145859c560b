package copse.agent.peer;

import copse.proto.peer.v1.Frame;
import copse.routing.table.NextHop;

/**
 * Hears of connections, on the event loop. Each one ends in one {@code closed} or {@code failed}.
 */
public interface SessionListener {
  /** Whether to answer a caller on this interface now. */
  boolean accepting(String port);

  void opened(Session session);

  /** Any frame but a hello or a keep-alive. Bad input closes this session and no other. */
  void received(Session session, Frame frame);

  void closed(Session session, PeerException why);

  /** A connection, made by either end, did not become a session. */
  void failed(NextHop via, PeerException why);
}
