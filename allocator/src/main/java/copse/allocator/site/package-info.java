/** What the router's ordinary routes say of members' sites, and the interfaces to its own. */
@NullMarked
package copse.allocator.site;

import org.jspecify.annotations.NullMarked;
