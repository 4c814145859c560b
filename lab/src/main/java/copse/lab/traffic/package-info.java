/** Numbered, paced UDP streams between the nodes of a lab. */
@NullMarked
package copse.lab.traffic;

import org.jspecify.annotations.NullMarked;
