/**
 * The operator's policy: ip rules, IPsec and the firewall. A group chooses among the listed links,
 * and carries no packet that the policy sends elsewhere or stops.
 */
@NullMarked
package copse.allocator.policy;

import org.jspecify.annotations.NullMarked;
