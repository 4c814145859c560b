/** All that a router knows of the network, and how it gets a message to another. */
@NullMarked
package copse.core.network;

import org.jspecify.annotations.NullMarked;
