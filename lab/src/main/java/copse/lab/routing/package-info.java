/** What fills a lab's routing tables: static routes, FRR or BIRD. */
@NullMarked
package copse.lab.routing;

import org.jspecify.annotations.NullMarked;
