package copse.bench.plot;

import copse.topology.picture.Markup;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/** A row of panels that share their series' colours, one legend and the meaning of x. */
public final class Plot {
  private static final List<String> COLOURS =
      List.of("#0b8f72", "#d9730d", "#3f6fd1", "#8a9396", "#a04fb5");
  private static final double PANEL = 350;
  private static final double LEFT = 62;
  private static final double GUTTER = 80;
  private static final double TOP = 112;
  private static final double HEIGHT = 240;

  private final String title;
  private final String xLabel;
  private final boolean logarithmic;
  private final List<String> series = new ArrayList<>();
  private final Map<String, Map<String, SortedMap<Double, Double>>> panels = new LinkedHashMap<>();

  /** Both axes are logarithmic, or neither. */
  public Plot(String title, String xLabel, boolean logarithmic) {
    this.title = title;
    this.xLabel = xLabel;
    this.logarithmic = logarithmic;
  }

  /** Adds a point. Panels and series appear in the order of their first points. */
  public void add(String panel, String name, double x, double y) {
    if (!series.contains(name)) {
      series.add(name);
    }
    panels
        .computeIfAbsent(panel, key -> new LinkedHashMap<>())
        .computeIfAbsent(name, key -> new TreeMap<>())
        .put(x, y);
  }

  public String svg() {
    double width = PANEL * Math.max(2, panels.size()) + 10;
    double height = TOP + HEIGHT + 60;
    Markup out = new Markup();
    out.add(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%s\" height=\"%s\" viewBox=\"0 0 %s %s\""
                + " font-family=\"Inter, 'Segoe UI', Arial, sans-serif\" font-size=\"13\" fill=\"#5d6b68\">",
            width, height, width, height)
        .add("<rect width=\"%s\" height=\"%s\" rx=\"10\" fill=\"#fbfbf8\"/>", width, height)
        .add(
            "<text x=\"24\" y=\"34\" font-size=\"18\" font-weight=\"700\" fill=\"#16302b\">%s</text>",
            title);
    double x = 24;
    for (String name : series) {
      out.add("<path d=\"M%s 56h20\" stroke=\"%s\" stroke-width=\"3\"/>", x, colour(name))
          .add("<text x=\"%s\" y=\"60\">%s</text>", x + 26, name);
      x += 48 + 6.5 * name.length();
    }
    int place = 0;
    for (Map.Entry<String, Map<String, SortedMap<Double, Double>>> panel : panels.entrySet()) {
      out.add("<g transform=\"translate(%s %s)\">", LEFT + PANEL * place++, TOP)
          .add("<text y=\"-16\" font-weight=\"700\" fill=\"#16302b\">%s</text>", panel.getKey());
      draw(out, panel.getValue());
      out.add("</g>");
    }
    return out.add("</svg>").toString();
  }

  private void draw(Markup out, Map<String, SortedMap<Double, Double>> lines) {
    // A lone panel takes the room of two, which the legend needs anyway.
    double width = (panels.size() == 1 ? 2 : 1) * PANEL - GUTTER;
    Axis across =
        Axis.over(lines.values().stream().flatMap(l -> l.keySet().stream()).toList(), logarithmic);
    Axis up =
        Axis.over(lines.values().stream().flatMap(l -> l.values().stream()).toList(), logarithmic);
    for (double tick : up.ticks()) {
      double y = HEIGHT * (1 - up.share(tick));
      out.add("<path d=\"M0 %sh%s\" stroke=\"#e1e5e3\"/>", y, width)
          .add("<text x=\"-8\" y=\"%s\" text-anchor=\"end\">%s</text>", y + 4, Axis.label(tick));
    }
    String centred = "<text x=\"%s\" y=\"%s\" text-anchor=\"middle\">%s</text>";
    across
        .ticks()
        .forEach(t -> out.add(centred, width * across.share(t), HEIGHT + 20, Axis.label(t)));
    out.add(centred, width / 2, HEIGHT + 42, xLabel);
    lines.forEach(
        (name, points) -> {
          out.add(
              "<polyline fill=\"none\" stroke=\"%s\" stroke-width=\"2.5\" stroke-linejoin=\"round\" points=\"",
              colour(name));
          points.forEach(
              (x, y) -> out.add("%s,%s", width * across.share(x), HEIGHT * (1 - up.share(y))));
          out.add("\"/>");
        });
  }

  private String colour(String name) {
    return COLOURS.get(series.indexOf(name) % COLOURS.size());
  }
}
