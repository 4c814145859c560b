/**
 * The live page. A {@code Feed} follows each agent through the admin API, the {@code Overview}
 * joins what they say, and the {@code PageServer} answers the page, which polls it. What costs the
 * routers more is asked for only when a page wants it: a group's {@code Trend}, the {@code
 * EventLog} and the {@code BookingCalendar}.
 */
@NullMarked
package copse.cli.web;

import org.jspecify.annotations.NullMarked;
