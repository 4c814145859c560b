/** Where routers run, and how programs are started in them. */
@NullMarked
package copse.lab.runtime;

import org.jspecify.annotations.NullMarked;
