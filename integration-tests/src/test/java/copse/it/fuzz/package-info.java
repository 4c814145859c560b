/**
 * Jazzer's targets. Each may refuse its input in the one documented way; anything else is a
 * finding.
 */
@NullMarked
package copse.it.fuzz;

import org.jspecify.annotations.NullMarked;
