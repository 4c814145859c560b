/**
 * The daemon: it wires routes, peers, kernel, disk and operators to one event loop that owns the
 * node.
 */
@NullMarked
package copse.agent;

import org.jspecify.annotations.NullMarked;
