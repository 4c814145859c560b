/** Certificates: who they name, how they are made, and the TLS contexts that use them. */
@NullMarked
package copse.agent.tls;

import org.jspecify.annotations.NullMarked;
