/** The commands that run testbeds: lab and demo. */
@NullMarked
package copse.cli.lab;

import org.jspecify.annotations.NullMarked;
