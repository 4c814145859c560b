package copse.core.value;

/**
 * Something in a router's set-up that bears on a group.
 *
 * @param problem worded as "cause; remedy"
 * @param impairs whether it keeps some of the group's traffic from its class, and is not just worth
 *     knowing
 */
public record Hazard(String problem, boolean impairs) {}
