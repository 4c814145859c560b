/** Tests of the packages under systemd, and of the container lab. */
@NullMarked
package copse.it.deploy;

import org.jspecify.annotations.NullMarked;
