/** What is promised on a router's links, and what more may be. */
@NullMarked
package copse.core.ledger;

import org.jspecify.annotations.NullMarked;
