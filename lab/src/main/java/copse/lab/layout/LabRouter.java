package copse.lab.layout;

/**
 * One node of the network file.
 *
 * @param index its position in the file
 * @param id its id in the file
 * @param name its agent's name: unique, and safe in a path, a command or a config file
 */
public record LabRouter(int index, String id, String label, String name) {}
