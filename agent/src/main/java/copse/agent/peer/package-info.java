/**
 * Sessions between adjacent agents: sockets, TLS, frames and the handshake. All of it runs on the
 * agent's event loop.
 */
@NullMarked
package copse.agent.peer;

import org.jspecify.annotations.NullMarked;
