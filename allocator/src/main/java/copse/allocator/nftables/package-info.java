/**
 * One nftables table, as nfnetlink spells it. All of it is written so that {@code nft} can list it.
 */
@NullMarked
package copse.allocator.nftables;

import org.jspecify.annotations.NullMarked;
