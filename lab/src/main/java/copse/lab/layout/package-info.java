/** What a lab is made of: routers, cables, names and addresses. */
@NullMarked
package copse.lab.layout;

import org.jspecify.annotations.NullMarked;
