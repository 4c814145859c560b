/**
 * The operator's requests, one class for each kind.
 *
 * <p>Only a member leads a change, since only members are sure to know the latest version. Any
 * other router hands the request to one, and tries the next only if it is certain that the first
 * never got it.
 */
@NullMarked
package copse.core.request;

import org.jspecify.annotations.NullMarked;
