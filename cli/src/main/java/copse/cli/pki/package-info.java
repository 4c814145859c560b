/** The command that makes certificates. */
@NullMarked
package copse.cli.pki;

import org.jspecify.annotations.NullMarked;
