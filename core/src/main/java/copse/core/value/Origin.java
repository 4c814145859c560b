package copse.core.value;

/**
 * Whose a group is. A text is empty where that is not known.
 *
 * @param owner who created it
 * @param changedBy who last created or changed it
 * @param file what the file that owns it calls itself, if {@code copse apply} has made it
 */
public record Origin(String owner, String changedBy, String file) {
  public static final Origin UNKNOWN = new Origin("", "", "");

  public Origin withChanger(String name) {
    return new Origin(owner, name, file);
  }

  public Origin withFile(String name) {
    return new Origin(owner, changedBy, name);
  }
}
