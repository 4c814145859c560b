/**
 * All that a router knows of the network, and how it gets a message to another.
 *
 * <p>That is its routing table and its own links. {@link copse.core.network.Relay} passes a message
 * from agent to agent along the table, and searches depth first round one that is missing. It never
 * opens what it carries, so a relay cannot strip a field that it does not know. What it cannot
 * deliver comes back with the reason.
 */
@NullMarked
package copse.core.network;

import org.jspecify.annotations.NullMarked;
