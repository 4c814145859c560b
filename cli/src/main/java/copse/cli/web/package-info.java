/**
 * The live page. A {@code Feed} follows each agent through the admin API, the {@code Overview}
 * joins what they say, and the {@code PageServer} answers the page, which polls it.
 */
@NullMarked
package copse.cli.web;

import org.jspecify.annotations.NullMarked;
