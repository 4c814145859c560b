/** Groups on real agents, judged by real packets and the kernel's own listings. */
@NullMarked
package copse.it.group;

import org.jspecify.annotations.NullMarked;
