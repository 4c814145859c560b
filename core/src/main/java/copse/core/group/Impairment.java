package copse.core.group;

import copse.core.value.Refusal;

/**
 * Why a standing structure does not deliver a group's traffic in its class.
 *
 * @param bypass whether ordinary routing would do better, so that unicast is to take that
 */
public record Impairment(Refusal cause, boolean bypass) {}
