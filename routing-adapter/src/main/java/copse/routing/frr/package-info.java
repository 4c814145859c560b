/** Reads OSPFv2, OSPFv3 and IS-IS routes from FRR's vty sockets. */
@NullMarked
package copse.routing.frr;

import org.jspecify.annotations.NullMarked;
