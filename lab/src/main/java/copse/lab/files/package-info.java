/** What a lab writes for each router: configs, certificates and set-up scripts. */
@NullMarked
package copse.lab.files;

import org.jspecify.annotations.NullMarked;
