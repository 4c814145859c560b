/**
 * Real packets, sent between members to see what becomes of a group's traffic.
 *
 * <p>Every router of the structure takes the same {@link copse.core.probe.ProbeStep}s: it begins to
 * watch for probes, sends its own, tells what it saw, and stops. {@link copse.core.probe.Trails}
 * puts their answers together. A probe ends at the last router, and reaches no site.
 */
@NullMarked
package copse.core.probe;

import org.jspecify.annotations.NullMarked;
