package copse.topology;

/** A place on a map: longitude and latitude, or plane coordinates with {@code y} upwards. */
public record Position(double x, double y) {}
