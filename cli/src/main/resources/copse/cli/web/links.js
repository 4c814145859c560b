// The links' bandwidth, now and as it is booked.
import { $, count, day, has, hour, html, moment, rate, row, show, svg, toGroup, toLink } from "./dom.js";

const GROUPS_NAMED = 3;
const LANE_PX = 22;
const NEVER = Date.UTC(9999, 0);

// What is free is so in both directions, and the fuller one sets it.
const reserved = (link) => Math.max(0, ...link.ways.map((way) => way.reserved_bps));
const share = (link, bps) => Math.min(1, bps / (reserved(link) + link.free_bps)) || 0;
export const fullness = (link) => share(link, reserved(link));
export const isFull = (link) => fullness(link) > 0.8;
const percent = (part) => `${100 * part}%`;

function gauge(link) {
  return svg("svg", { class: isFull(link) ? "gauge full" : "gauge", height: 16 }, link.ways.map((way, i) =>
    [["room", 1, 7], ["held", share(link, way.reserved_bps), 7], ["used", share(link, way.used_bps), 3]]
      .map(([kind, part, height]) => svg("rect", { class: kind, y: 9 * i + (7 - height) / 2, height, width: percent(part) }))));
}

function linkRow(link, groups, isChosen) {
  const ways = (key) => link.ways.map((way, i) => html("div", {}, `${"→←"[i]} ${rate(way[key])}`));
  const named = groups.slice(0, isChosen ? undefined : GROUPS_NAMED);
  const status = { down: "down", unknown: "not watched" }[link.state] ?? `${Math.round(100 * fullness(link))}%`;
  const more = groups.length - named.length;
  return row(link.state,
    [html("a", { href: toLink(link) }, `${link.a} – ${link.b}`),
      html("small", {}, " ", status, link.problem && `, ${link.problem}`), link.ways.length && gauge(link)],
    ways("reserved_bps"), ways("used_bps"), link.ways.length && rate(link.free_bps),
    [...named.flatMap((group) => [html("a", { href: toGroup(group) }, group.name), " "]),
      more && html("a", { href: toLink(link) }, `+${more}`)]);
}

// The groups come with those in trouble first, and so do each link's.
export function showLinks({ links, groups }, chosen) {
  const weight = (link) => (link.state === "down" ? 2 : link.state === "unknown" ? -1 : fullness(link));
  show($("loads"), (chosen ? [chosen] : links).toSorted((one, other) => weight(other) - weight(one)).map((link) => {
    const keys = new Set(link.groups);
    return linkRow(link, groups.filter((group) => keys.has(group.key)), link === chosen);
  }));
}

let daysAhead = 0;

// From one local midnight to another.
export function span() {
  const midnight = (days) => {
    const now = new Date();
    return new Date(now.getFullYear(), now.getMonth(), now.getDate() + days).getTime();
  };
  const days = Number($("days").value);
  const ticks = days > 1
    ? Array.from({ length: days }, (_, i) => midnight(daysAhead + i))
    : [0, 4, 8, 12, 16, 20].map((hours) => new Date(midnight(daysAhead)).setHours(hours));
  return { from: midnight(daysAhead), until: midnight(daysAhead + days), ticks, spell: days > 1 ? day : hour };
}

export function turnCalendar(pages) {
  daysAhead = Math.max(0, daysAhead + pages * Number($("days").value));
  $("earlier").disabled = daysAhead === 0;
}

// A row for each link, with a lane for each of its bookings.
export function showCalendar({ links }, chosen, calendar) {
  const { from, until, ticks, spell } = span();
  const part = (time) => Math.min(1, Math.max(0, (time - from) / (until - from)));
  const rule = (time, kind) => svg("line", { x1: percent(part(time)), x2: percent(part(time)), y2: "100%", class: kind });
  const bar = ({ name, dense }, [start, end]) =>
    svg("rect", { x: percent(part(start)), width: percent(Math.max(0.004, part(end) - part(start))), y: 4, height: 14, rx: 2 },
      svg("title", {}, [name, start && `from ${moment(start)}`, end < NEVER && `until ${moment(end)}`, dense && "in many short slots"]
        .filter(Boolean).join(" ")));
  const lane = (booking, held) => [
    html("a", { href: toGroup(booking) }, booking.name, held && html("small", {}, ` ${rate(held.bps)}`), booking.at_risk && " at risk"),
    svg("svg", { height: LANE_PX, class: booking.at_risk ? "risky" : "" },
      ticks.map((time) => rule(time, "tick")),
      booking.slots.map((slot) => bar(booking, slot)),
      Date.now() > from && rule(Date.now(), "now")),
  ];
  const bookings = calendar?.bookings ?? [];
  const under = (heading, lanes) => (lanes.length ? [html("h3", {}, heading), ...lanes] : []);
  const rows = [
    ...under("Without links at present", chosen ? [] : bookings.filter((each) => !each.links.length).flatMap((each) => lane(each))),
    ...(chosen ? [chosen] : links).flatMap(({ a, b }) => under(`${a} – ${b}`, bookings.flatMap((booking) => {
      const held = booking.links.find(({ ends }) => has([ends], a, b));
      return held ? lane(booking, held) : [];
    }))),
  ];
  show($("booked"), !calendar ? "Asking the agents…" : calendar.error ?? [
    `${rows.length ? "From" : "Nothing is booked here from"} ${moment(from)} to ${moment(until)}, in this browser's time.`,
    calendar.left_out && ` The calendar leaves out ${count(calendar.left_out, "booking")}; 'copse group list --all' has them all.`,
  ]);
  show($("calendar"), rows.length && [
    html("span", {}), svg("svg", { height: 18 }, ticks.map((time) => svg("text", { x: percent(part(time)), y: 13 }, spell(time)))), rows,
  ]);
}
