package copse.core.structure;

import copse.core.value.Distance;

/**
 * What one member's routing table said: its distance to the median, to all members in sum, and to
 * the farthest.
 */
public record Standing(Distance toMedian, Distance sum, Distance farthest) {}
