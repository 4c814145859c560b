// Polls the server for the network, and for whatever else the chosen view needs. The address holds the
// choice: #group=NAME&id=ID, #a=ROUTER&b=ROUTER for a link, or nothing for the whole network.
import { showCharts } from "./charts.js";
import { $, badge, clock, count, has, html, items, moment, show, toGroup } from "./dom.js";
import { settings, showTables, troubles } from "./group.js";
import { showCalendar, showLinks, span, turnCalendar } from "./links.js";
import { showMap } from "./map.js";

const PATIENCE_MS = 10_000;
const HIDDEN_PAUSE_MS = 10_000;
const GROUPS_AT_FIRST = 100;
const STALE_TOKEN = "copse web was started again, so this page is out of date. Open the new address that it printed.";
const NO_ANSWER = "copse web does not answer, so this page is out of date. If you started it again, open the address that it printed.";

let state = { revision: "", agents: [], routers: [], links: [], groups: [] };
let outage = null;
let groupsListed = GROUPS_AT_FIRST;
// The server's latest answers about the chosen view.
let answers = {};

const choice = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
const chosenKey = () => choice().group && `${choice().group} ${choice().id ?? ""}`.trim();
const chosenGroup = () => state.groups.find((group) => group.key === chosenKey());
const chosenLink = () => state.links.find((link) => has([[link.a, link.b]], choice().a, choice().b));
const needsAttention = (group) => group.marks.length > 0 || !["UP", "BOOKED"].includes(group.state);

// An address with a name alone is tied to one group at once, so that a namesake cannot take its place.
function pin() {
  const first = !choice().id && state.groups.find((group) => group.name === choice().group);
  if (first) history.replaceState(null, "", toGroup(first));
}

function showGroups() {
  const words = $("filter").value.toLowerCase().split(" ");
  const link = chosenLink();
  const onLink = link && new Set(link.groups);
  const all = state.groups.filter((group) => !onLink || onLink.has(group.key));
  const shown = all.filter((group) => {
    const text = [group.name, group.state, ...group.marks, ...group.members].join(" ").toLowerCase();
    return words.every((word) => text.includes(word)) && (!$("attention").checked || needsAttention(group));
  });
  const troubled = all.filter(needsAttention).length;
  const current = chosenKey();
  show($("count"), `${all.length}`, link && " on this link", troubled && `, ${troubled} in trouble`);
  $("more").hidden = shown.length <= groupsListed;
  show($("more"), `Show the other ${shown.length - groupsListed}`);
  show($("groups"), shown.slice(0, groupsListed).map((group) =>
    html("a", { href: toGroup(group), "data-key": group.key, "aria-current": group.key === current, title: group.trouble ?? "" },
      html("span", {}, group.name, group.has_namesake && html("small", {}, ` ${group.members.join(", ")}`)),
      [...group.marks, group.state].map(badge))),
  all.length && !shown.length && html("p", {}, "No group matches."));
}

function advice() {
  const say = (text, command) => [html("p", {}, text), html("pre", {}, command)];
  const others = state.routers.filter((router) => !router.watched).length;
  if (state.agents.length && state.agents.every((agent) => agent.lost)) {
    return [
      say("No agent answers. This page keeps calling, and fills in by itself. On the router, check the agent:",
        "systemctl status copsed\ncopse doctor"),
      html("p", { class: "aside" }, "To watch another agent, give copse web its --socket or --agent. For a lab, run copse lab web."),
    ];
  }
  const link = state.links.find((each) => each.state === "up");
  return [
    state.routers.length && !link && say("No link is open to groups. To see why, run this on a router:", "copse neighbours\ncopse doctor"),
    link && !state.groups.length && say("There is no group yet. To make one, run this on a router:",
      `copse group create first --members ${link.a},${link.b} --bandwidth 1mbit`),
    others && html("p", { class: "aside" }, `This page does not watch ${count(others, "router")} on the map. `
      + "To see their other links and groups, give copse web an --agent for each."),
  ];
}

function showEvents() {
  const { events = [], error } = answers.history ?? {};
  const today = new Date().toDateString();
  show($("events"), items([error]), events.map(({ time, text, name, id }) =>
    html("li", {}, html("time", {}, (new Date(time).toDateString() === today ? clock : moment)(time)),
      name && !chosenKey() && html("a", { href: toGroup({ name, id }) }, name), " ", text)),
  answers.history && !error && !events.length && items(["None so far."]));
}

function showGroup() {
  const listed = chosenGroup();
  // A group that no agent answers for is shown as it last was, and a group that is gone by its history alone.
  const group = listed && answers.group?.name ? answers.group : null;
  const usage = listed && listed.state !== "UNKNOWN" ? answers.usage : null;
  show($("name"), choice().group);
  show($("state"), listed ? [listed.state, ...listed.marks].map(badge) : state.revision !== "" && badge("GONE"));
  show($("settings"), group && settings(group));
  show($("troubles"), items([
    !listed && state.revision !== "" && "No agent that this page watches has this group now.",
    listed?.state === "UNKNOWN" ? "No agent that knows this group answers, so this is how it last was." : listed && answers.group?.error,
    ...(group ? troubles(group, usage) : []),
  ]));
  show($("advice"), !listed && state.groups.filter(({ name }) => name === choice().group).map((other) =>
    html("p", {}, html("a", { href: toGroup(other) }, `Another group has this name: ${other.members.join(", ")}`))));
  showMap(state, group);
  showCharts(group, answers.usage?.samples ?? [], answers.history?.events ?? []);
  showTables(group, usage);
}

function showNetwork() {
  const link = chosenLink();
  show($("name"), link ? `${link.a} – ${link.b}` : "Network");
  show($("state"));
  show($("settings"), link
    ? link.delay_ms !== null && `delay ${Number(link.delay_ms.toPrecision(3))} ms`
    : state.routers.length && `${count(state.routers.length, "router")} · ${count(state.links.length, "link")}`);
  show($("troubles"), items(state.agents.flatMap(({ name, problems }) => problems.map((problem) => `${name}: ${problem}`))));
  show($("advice"), advice());
  showMap(state, null, link);
  showLinks(state, link);
  showCalendar(state, link, answers.calendar);
}

function showView() {
  $("group").hidden = !chosenKey();
  $("network").hidden = Boolean(chosenKey()) || !state.links.length;
  show($("whose"), chosenKey() ? `History of ${choice().group}` : "Events");
  (chosenKey() ? showGroup : showNetwork)();
  showEvents();
}

function showAll() {
  pin();
  const lost = state.agents.filter((agent) => agent.lost);
  document.body.classList.toggle("stale", outage !== null);
  show($("agents"), !outage && `${state.agents.length - lost.length} of ${count(state.agents.length, "agent")} answering`);
  show($("alerts"), items(outage ? [outage] : lost.map((agent) => `Lost the agent ${agent.name}: ${agent.lost}`)));
  showGroups();
  showView();
}

async function get(what, query) {
  const answer = await fetch(`${what}?${encodeURIComponent(query)}`, { signal: AbortSignal.timeout(PATIENCE_MS) });
  if (!answer.ok) throw new Error(await answer.text(), { cause: answer.status });
  return answer.json();
}

// Repeats a step, slowly in a hidden tab. Calling the result cuts the pause short.
function poll(pauseMs, step) {
  let resume = () => {};
  let hurried = false;
  (async () => {
    for (;;) {
      hurried = false;
      await step().catch(reportError);
      if (!hurried) await new Promise((done) => setTimeout((resume = done), document.hidden ? HIDDEN_PAUSE_MS : pauseMs));
    }
  })();
  return () => {
    hurried = true;
    resume();
  };
}

// Keeps one of the answers fresh while there is a question. An answer to an earlier question is dropped.
function follow(what, pauseMs, question) {
  return poll(pauseMs, async () => {
    const asked = !outage && question();
    const answer = asked && (await get(what, asked).catch(() => ({ error: "copse web did not answer in time." })));
    if (answer && asked === question()) {
      // A failure leaves what was known, beside its cause.
      answers[what] = answer.error ? { ...answers[what], ...answer } : answer;
      showView();
    }
  });
}

const liveKey = () => chosenGroup()?.state !== "UNKNOWN" && chosenGroup()?.key;
const followers = [
  follow("group", 1000, liveKey),
  follow("usage", 500, liveKey),
  follow("history", 4000, () => chosenKey() ?? " "),
  follow("calendar", 3000, () => !chosenKey() && `${span().from} ${span().until}`),
];
const askAll = () => followers.forEach((ask) => ask());

const askState = poll(300, async () => {
  const before = { outage, epoch: chosenGroup()?.epoch };
  const answer = await get("state", outage ? "" : state.revision).catch((failure) => {
    outage = failure.cause === 403 ? STALE_TOKEN : NO_ANSWER;
  });
  if (answer?.groups) [state, outage] = [answer, null];
  if (answer?.groups || outage !== before.outage) showAll();
  if (chosenGroup()?.epoch !== before.epoch) askAll();
});

function choose() {
  answers = {};
  showAll();
  askAll();
}

addEventListener("hashchange", () => {
  choose();
  $("title").scrollIntoView({ block: "nearest" });
});
// Unlike the window, the header also narrows when a scroll bar appears.
new ResizeObserver(showView).observe(document.querySelector("header"));
document.addEventListener("visibilitychange", () => [askState, askAll].forEach((ask) => ask()));
$("more").addEventListener("click", () => {
  groupsListed = Infinity;
  showGroups();
});
["filter", "attention"].forEach((id) => $(id).addEventListener("input", showGroups));
[["earlier", "click", -1], ["later", "click", 1], ["days", "change", 0]].forEach(([id, event, pages]) =>
  $(id).addEventListener(event, () => {
    turnCalendar(pages);
    choose();
  }));
turnCalendar(0);
