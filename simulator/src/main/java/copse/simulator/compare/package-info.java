/** Plans groups on a network file, by the real searches and by baselines. */
@NullMarked
package copse.simulator.compare;

import org.jspecify.annotations.NullMarked;
