/**
 * The messages of the group life cycle.
 *
 * <p>A {@link copse.core.protocol.Wave} runs down a tree of the structure, and each router sends an
 * {@link copse.core.protocol.Echo} once its subtree has. A {@link copse.core.protocol.Call} goes to
 * one router and gets a {@link copse.core.protocol.Response}. {@link copse.core.protocol.Health}
 * floods bad news along a structure. None is sent again when lost: a change times out, and for the
 * rest neighbours compare a {@link copse.core.protocol.Refresh} of all that they hold.
 */
@NullMarked
package copse.core.protocol;

import org.jspecify.annotations.NullMarked;
