// Draws the network in pixels, at the width that there is, so that names are as large on a phone as on a desk.
import { $, has, html, show, svg, toLink } from "./dom.js";
import { fullness, isFull } from "./links.js";

const MARGIN = { x: 40, y: 28 };
const ROOM_PER_ROUTER = 75;
const LETTER = { width: 7.6, height: 15 };
const KEYS = {
  carries: "the group's link", twin: "twin", both: "both trees", standby: "standby", unprotected: "unprotected",
  idle: "nothing reserved", reserved: "reserved", full: "over 80% reserved", up: "other link",
  down: "down", failed: "failed", closed: "takes no new group", unknown: "not watched",
};

// The layout lies flat, so a narrow page stands it up. A network too large for the page scrolls.
function place(routers) {
  const room = $("map").clientWidth;
  const upright = room < 560;
  const points = routers.map(({ at: [x, y] }) => (upright ? [y, x] : [x, y]));
  const least = ROOM_PER_ROUTER * Math.sqrt(routers.length);
  const size = [Math.max(room, least), routers.length > 2 || upright ? Math.max(upright ? 420 : 380, least) : 120];
  const [across, down] = [MARGIN.x, MARGIN.y].map((margin, axis) => {
    const values = points.map((point) => point[axis]);
    const low = Math.min(...values);
    const spread = Math.max(...values) - low;
    // Routers in a row are not quite in line, and that must not fill the page.
    const scale = Math.min(1.5, (size[axis] - 2 * margin) / spread);
    return values.map((value) => size[axis] / 2 + (value - low - spread / 2) * scale);
  });
  return { size, at: new Map(routers.map(({ name }, i) => [name, { x: across[i], y: down[i] }])) };
}

// What is wrong with a link always shows, whatever a group still says of it.
function kindOf(link, group) {
  const among = (links) => has(links, link.a, link.b);
  if (link.state === "down") return "down";
  if (group) {
    if (among(group.failed_links)) return "failed";
    if (among(group.twin)) return among(group.links) ? "both" : "twin";
    if (among(group.unprotected_links)) return "unprotected";
    if (among(group.links)) return "carries";
    if (among(group.standby)) return "standby";
  }
  if (link.state !== "up") return link.state;
  return group ? "up" : isFull(link) ? "full" : fullness(link) > 0 ? "reserved" : "idle";
}

function line(link, kind, from, to, isChosen) {
  const d = `M${from.x} ${from.y}L${to.x} ${to.y}`;
  return svg("a", { href: toLink(link), "data-link": [link.a, link.b].sort().join(" "), class: kind },
    svg("title", {}, `${link.a} – ${link.b}: ${[KEYS[kind], link.problem].filter(Boolean).join(", ")}`),
    svg("path", { d, class: isChosen ? "halo chosen" : "halo" }),
    stroke(d, kind),
    ["down", "failed"].includes(kind) && svg("text", { x: (from.x + to.x) / 2, y: (from.y + to.y) / 2 + 6 }, "✕"));
}

const stroke = (d, kind) => [svg("path", { d, class: "stroke" }), kind === "both" && svg("path", { d, class: "core" })];

// Puts a name on the side of its router that is furthest from the links and clear of other names.
function label(name, { x, y }, neighbours, width, taken) {
  const half = (name.length * LETTER.width) / 2;
  const crowding = ([dx, dy]) =>
    Math.max(-1, ...neighbours.map((far) => Math.cos(Math.atan2(far.y - y, far.x - x) - Math.atan2(dy, dx))));
  const boxes = [[0, 1], [0, -1], [1, 0], [-1, 0], [1, 1], [-1, -1], [1, -1], [-1, 1]]
    .sort((one, other) => crowding(one) - crowding(other))
    .map(([dx, dy]) => ({ x: x + dx * (half + (dy ? 4 : 12)), y: y + dy * 18, half }))
    .filter((box) => box.x >= half && box.x + half <= width);
  const box = boxes.find((each) =>
    taken.every((other) => Math.abs(each.x - other.x) > half + other.half || Math.abs(each.y - other.y) > LETTER.height))
    ?? boxes[0] ?? { x: Math.max(half, Math.min(x, width - half)), y: y + 18, half };
  taken.push(box);
  return { x: box.x, y: box.y + 4 };
}

export function showMap({ routers, links }, group, chosenLink) {
  const canvas = $("map").firstElementChild;
  const { size, at } = place(routers);
  const carrying = new Set(group ? [...group.links, ...group.twin].flat() : []);
  const roleOf = (name) =>
    name === group?.median ? "median" : group?.members.includes(name) ? "member" : carrying.has(name) ? "transit" : "router";
  const kinds = links.map((link) => kindOf(link, group));
  const taken = [...at.values()].map((point) => ({ ...point, half: 5 }));
  const neighbours = (name) => links.flatMap(({ a, b }) => (a === name ? [at.get(b)] : b === name ? [at.get(a)] : []));
  canvas.setAttribute("width", size[0]);
  canvas.setAttribute("height", routers.length ? size[1] : 0);
  show(canvas,
    links.map((link, i) => line(link, kinds[i], at.get(link.a), at.get(link.b), link === chosenLink)),
    routers.map(({ name, lost }) => {
      const role = roleOf(name);
      const isMember = ["member", "median"].includes(role);
      const absent = group && Object.hasOwn(group.absent, name);
      const text = name + (lost ? " (lost)" : absent ? " (absent)" : "");
      return svg("g", { class: lost || absent ? "labels lost" : "labels" },
        svg("circle", { cx: at.get(name).x, cy: at.get(name).y, r: isMember ? 8 : 5, class: role }),
        svg("text", { ...label(text, at.get(name), neighbours(name), size[0], taken), class: isMember ? "strong" : "" }, text));
    }));
  const key = (mark, text) => html("span", {}, svg("svg", { width: 28, height: 16, class: "map" }, mark), text);
  show($("legend"),
    group && ["median", "member"].map((role) => key(svg("circle", { cx: 16, cy: 8, r: 6, class: role }), role)),
    Object.keys(KEYS).filter((kind) => kinds.includes(kind))
      .map((kind) => key(svg("g", { class: kind }, stroke("M4 8h20", kind)), KEYS[kind])));
}
