/**
 * The last stage of a protected group's search: finds standby links for a finished structure.
 *
 * <p>Routing tables say nothing of the way round a link, so the median asks the routers near the
 * structure for their usable links, a ring at a time, for as long as a cheaper way might turn up.
 * It forgets them when the search ends.
 */
@NullMarked
package copse.core.search.standby;

import org.jspecify.annotations.NullMarked;
