/** The operator's requests, one class for each kind. */
@NullMarked
package copse.core.request;

import org.jspecify.annotations.NullMarked;
