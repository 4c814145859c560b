package copse.lab.layout;

import copse.core.value.Bandwidth;

/** A veth pair between the routers at positions {@code a} and {@code b}. */
public record Cable(
    int index, int a, String aInterface, int b, String bInterface, long cost, Bandwidth capacity) {}
