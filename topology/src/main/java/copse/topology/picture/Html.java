package copse.topology.picture;

import java.util.Collections;

/** Draws a scene as one page that loads nothing: zoom, details on hover, a switch of structures. */
public final class Html {
  private Html() {}

  public static String page(Scene scene) {
    Drawing drawing = new Drawing(scene);
    Markup out = new Markup();
    out.add("<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">")
        .add("<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">")
        .add(
            "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none';"
                + " style-src 'unsafe-inline'; script-src 'unsafe-inline'\">")
        .add("<title>%s</title>", scene.title())
        .include("style", "map.css")
        .include("style", "page.css")
        .add("</head><body><aside><h1>%s</h1>", scene.title());
    for (int i = 0; i < scene.layers().size(); i++) {
      Scene.Layer layer = scene.layers().get(i);
      out.add(
          "<label><input type=\"radio\" name=\"layer\" value=\"%s\"%s><b>%s</b>",
          i, i == 0 ? " checked" : "", layer.name());
      layer.facts().forEach(f -> out.add("<span>%s<em>%s</em></span>", f.name(), f.value()));
      out.add("</label>");
    }
    out.add("<p>Scroll to zoom, drag to move, point for details.</p></aside><main>")
        .add(
            "<svg id=\"map\" class=\"map\" viewBox=\"0 0 %s %s\"><g id=\"view\">",
            Placement.WIDTH, drawing.height());
    drawing.network(out);
    scene.layers().forEach(layer -> drawing.layer(out, layer));
    drawing.labels(out, Collections.max(Labels.ZOOMS));
    out.add(
        "</g></svg><svg id=\"legend\" class=\"map legend\" viewBox=\"-10 -16 %s 32\">",
        Drawing.LEGEND_WIDTH);
    drawing.legend(out);
    return out.add("</svg><nav><button id=\"in\" aria-label=\"Zoom in\">+</button>")
        .add("<button id=\"out\" aria-label=\"Zoom out\">−</button>")
        .add("<button id=\"group\">Group</button><button id=\"all\">All</button></nav>")
        .add("</main><div id=\"details\" role=\"tooltip\" hidden></div>")
        .include("script", "page.js")
        .add("</body></html>")
        .toString();
  }
}
