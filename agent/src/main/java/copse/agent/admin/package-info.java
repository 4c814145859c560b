/** The gRPC admin API: who may call it, and how calls become requests to the node. */
@NullMarked
package copse.agent.admin;

import org.jspecify.annotations.NullMarked;
