/**
 * What is promised on a router's links, and what more may be.
 *
 * <p>A group that holds both a committed and a prepared epoch is charged the greater on each link,
 * not the sum, as its traffic takes only one of them. That lets a group grow or move on a link that
 * it nearly fills. Links on one port share its capacity. {@link copse.core.ledger.TrafficIndex}
 * does for packets what the ledger does for bandwidth: no two groups may claim the same.
 */
@NullMarked
package copse.core.ledger;

import org.jspecify.annotations.NullMarked;
