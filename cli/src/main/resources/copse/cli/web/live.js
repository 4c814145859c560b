// Polls the server three times over: for the groups, the chosen group, and its rates.
// Whatever an agent said goes in as text. The map alone is markup, escaped by the server.
const $ = (id) => document.getElementById(id);
const PAUSE_MS = 300;
const PATIENCE_MS = 6000;

let state = { revision: "", agents: [], groups: [], events: [] };
let group = null;
let usage = {};
let losses = [];
let drawn = "";

function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

// Leaves text alone that has not changed, so that a selection in it lasts.
function write(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

function badge(node, word) {
  write(node, word);
  node.dataset.state = word;
}

// Makes a node's children stand for the items, and keeps those that are there already.
function sync(parent, items, keyOf, make, update = () => {}) {
  const old = new Map([...parent.children].map((child) => [child.dataset.key, child]));
  const keys = new Set(items.map((item) => String(keyOf(item))));
  old.forEach((child, key) => keys.has(key) || child.remove());
  let next = parent.firstElementChild;
  for (const item of items) {
    const key = String(keyOf(item));
    const child = old.get(key) ?? make(item);
    child.dataset.key = key;
    update(child, item);
    if (child === next) next = next.nextElementSibling;
    else parent.insertBefore(child, next);
  }
}

const lines = (parent, texts) => sync(parent, [...new Set(texts)], String, (text) => element("li", text));

function table(body, rows) {
  sync(body, rows, (row) => row.cells[0], () => element("tr"), (tr, row) => {
    tr.className = row.kind;
    row.cells.forEach((text, i) => write(tr.cells[i] ?? tr.insertCell(), text));
  });
}

function rate(bps) {
  if (bps === undefined || bps === null) return "–";
  if (bps === 0) return "0";
  const thousands = Math.min(4, Math.floor(Math.log10(bps) / 3));
  return `${Number((bps / 1000 ** thousands).toPrecision(3))} ${["", "k", "M", "G", "T"][thousands]}bit/s`;
}

function chosen() {
  return new URLSearchParams(location.hash.slice(1)).get("group") ?? state.groups[0]?.key;
}

function showGroups() {
  const wanted = $("filter").value.trim().toLowerCase();
  const shown = state.groups.filter((each) => `${each.key} ${each.state}`.toLowerCase().includes(wanted));
  const troubled = state.groups.filter((each) => !["UP", "BOOKED"].includes(each.state)).length;
  const current = chosen();
  write($("count"), state.groups.length + (troubled ? `, ${troubled} in trouble` : ""));
  sync($("groups"), shown, (each) => each.key, (each) => {
    const link = Object.assign(element("a"), { href: `#${new URLSearchParams({ group: each.key })}` });
    link.append(element("span", each.key), element("span"));
    return link;
  }, (link, each) => {
    link.ariaCurrent = String(each.key === current);
    badge(link.lastChild, each.state);
  });
}

function showState() {
  const lost = state.agents.filter((agent) => agent.lost !== null);
  write($("agents"), `${state.agents.length - lost.length} of ${state.agents.length} agents answer`);
  lines($("alerts"), lost.map((agent) => `Lost the agent ${agent.name}: ${agent.lost}`));
  sync($("events"), state.events, (event) => event.id, (event) => {
    const line = element("li", event.text);
    line.prepend(element("time", new Date(event.time).toLocaleTimeString(undefined, { hourCycle: "h23" })));
    return line;
  });
  showGroups();
}

function settings() {
  return [
    group.rates ? "a rate for each member" : `${rate(group.bandwidth_bps)} on every link`,
    group.multicast.length && `multicast ${group.multicast.join(", ")}`,
    group.twin_multicast.length && `twin ${group.twin_multicast.join(", ")}`,
    group.match.length && `only ${group.match.join(", ")}`,
    group.protect && "protected",
    group.police && "policed",
    group.max_delay_ms && `max delay ${group.max_delay_ms} ms`,
    group.avoid.length && `avoids ${group.avoid.join(", ")}`,
    group.alpha && `α ${group.alpha}`,
    `priority ${group.priority}`,
    group.state === "BOOKED" && group.slot?.from && `starts ${new Date(group.slot.from).toLocaleString()}`,
    group.expires && `ends ${new Date(group.expires).toLocaleString()}`,
  ].filter(Boolean).join(" · ");
}

const figures = (router) => (Object.hasOwn(usage, router) ? usage[router] : undefined);
const used = (from, to) => new Map(Object.entries(figures(from)?.links_bps ?? {})).get(to);

// With one bandwidth for all nothing meters a member, but all that leaves a leaf is its own.
function memberRow(name) {
  const own = figures(name);
  const links = group.links.filter((ends) => ends.includes(name));
  const leaving = links.length === 1 ? used(name, links[0].find((end) => end !== name)) : undefined;
  const rates = group.rates
    ? [group.rates[name].send_bps, own?.rate_bps, own?.excess_bps]
    : [group.bandwidth_bps, group.multicast.length ? own?.rate_bps : leaving, undefined];
  return {
    kind: Object.hasOwn(group.absent, name) ? "absent" : "",
    cells: [name, ...rates.map(rate), own?.dropped_packets.toLocaleString() ?? "–"],
  };
}

const has = (links, [a, b]) => links.some((ends) => ends.includes(a) && ends.includes(b));

function linkRow([a, b], role) {
  const kind = has(group.failed_links, [a, b]) ? "failed" : role;
  const way = (from, to) =>
    [group.reservations.find((each) => each.from === from && each.to === to)?.bps ?? 0, used(from, to)].map(rate);
  return { kind, cells: [`${a} – ${b}${kind && ` (${kind})`}`, ...way(a, b), ...way(b, a)] };
}

function lossRow({ router, neighbour, packets }) {
  const place = neighbour === null ? `In the firewall of ${router}` : `On the link from ${router} to ${neighbour}`;
  return { kind: "", cells: [place, packets.toLocaleString()] };
}

function showGroup() {
  const known = group !== null && !group.error;
  write($("name"), chosen() ?? "No group yet");
  badge($("state"), !known ? "" : group.at_risk && group.state === "BOOKED" ? "AT RISK" : group.state);
  write($("settings"), known ? settings() : "");
  lines($("troubles"), !known ? [group?.error].filter(Boolean) : [
    group.trouble?.message,
    group.bypassed && "Its unicast takes ordinary routes, with no guarantee.",
    ...Object.entries(group.absent).map(([name, why]) => `${name} is not served: ${why.message}`),
  ].filter(Boolean));
  const map = known ? group.map : "";
  if (map !== drawn) {
    drawn = map;
    $("map").replaceChildren(map && new DOMParser().parseFromString(map, "image/svg+xml").documentElement);
  }
  $("tables").hidden = !known;
  table($("members"), known ? group.members.map(memberRow) : []);
  table($("links"), !known ? [] : [
    ...group.links.map((ends) => linkRow(ends, has(group.twin, ends) ? "shared" : "")),
    ...group.twin.filter((ends) => !has(group.links, ends)).map((ends) => linkRow(ends, "twin")),
    ...group.standby.map((ends) => linkRow(ends, "standby")),
  ]);
  $("losses").parentElement.hidden = losses.length === 0;
  table($("losses"), losses.map(lossRow));
}

async function get(what, query) {
  const answer = await fetch(`${what}?${encodeURIComponent(query)}`, { signal: AbortSignal.timeout(PATIENCE_MS) });
  if (!answer.ok) throw new Error(await answer.text());
  return answer.json();
}

// An answer about a group that is no longer the chosen one is dropped.
async function about(what, take) {
  const key = chosen();
  const answer = key === undefined ? null : await get(what, key);
  if (key === chosen()) take(answer);
  showGroup();
}

async function poll(step, failed = () => {}) {
  for (;;) {
    if (!document.hidden) await step().catch(failed);
    await new Promise((resume) => setTimeout(resume, PAUSE_MS));
  }
}

$("filter").addEventListener("input", showGroups);
addEventListener("hashchange", () => {
  group = null;
  usage = {};
  losses = [];
  showGroups();
  showGroup();
});

poll(async () => {
  const answer = await get("state", state.revision);
  document.body.classList.remove("stale");
  if (answer.groups) {
    state = answer;
    showState();
  }
}, () => {
  state.revision = "";
  document.body.classList.add("stale");
  lines($("alerts"), ["copse web does not answer, so this page is out of date."]);
});
poll(() => about("group", (answer) => (group = answer)));
poll(() => about("usage", (answer) => {
  usage = answer?.routers ?? {};
  losses = answer?.losses ?? [];
}));
