package copse.agent.config;

import java.util.Map;
import org.yaml.snakeyaml.DumperOptions;
import org.yaml.snakeyaml.Yaml;

/**
 * Writes settings as the manual does: lists indented, and a list or map of plain values on one
 * line.
 */
public final class YamlText {
  private YamlText() {}

  public static String of(Map<String, ?> settings) {
    DumperOptions layout = new DumperOptions();
    layout.setIndicatorIndent(2);
    layout.setIndentWithIndicator(true);
    layout.setSplitLines(false);
    layout.setDereferenceAliases(true);
    return new Yaml(layout).dump(settings);
  }
}
