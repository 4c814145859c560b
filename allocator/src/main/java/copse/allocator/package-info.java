/**
 * Makes one router's kernel hold the reservations of its groups. {@link
 * copse.allocator.KernelAllocator} owns the thread, and {@code KernelMonitor} tells it when the
 * kernel has changed. Each package has one job.
 *
 * <ul>
 *   <li>{@code reconcile} orders the work of the next four.
 *   <li>{@code queue} keeps the HTB classes.
 *   <li>{@code classify} keeps the nftables tables, which give a packet its class and next hop.
 *   <li>{@code nexthop} keeps the rules and routes that take it there.
 *   <li>{@code multicast} finds where copies go.
 *   <li>{@code policy} and {@code site} read the operator's rules, firewall and routes.
 *   <li>{@code diagnosis} and {@code probe} explain what harms a group.
 *   <li>{@code layout} names things, and {@code nftables} and {@code rtnetlink} speak to the
 *       kernel.
 * </ul>
 */
@NullMarked
package copse.allocator;

import org.jspecify.annotations.NullMarked;
