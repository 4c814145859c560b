// What the page says of one group, in words and tables.
import { $, count, has, moment, rate, row, show } from "./dom.js";

const ends = (links) => links.map(([a, b]) => `${a} – ${b}`);

const unprotected = (group) => [
  ...ends(group.unprotected_links).map((link) => `the link ${link}`),
  ...group.unprotected_routers.map((router) => `the router ${router}`),
  ...group.unprotected_risks.map((risk) => `the shared risk ${risk}`),
];

// Says what the group has, and not what was asked for.
function protection(group) {
  if (group.unprotected_links.length >= group.links.length) return "not protected, though it asks to be";
  return unprotected(group).length || group.failed_links.length ? "partly protected" : "protected";
}

export function settings(group) {
  return [
    group.rates ? "a rate for each member" : `${rate(group.bandwidth_bps)} on every link`,
    group.multicast.length && `multicast ${group.multicast.join(", ")}`,
    group.twin_multicast.length && `twin ${group.twin_multicast.join(", ")}`,
    group.match.length && `only ${group.match.join(", ")}`,
    (group.protect || group.protect_routers) && protection(group),
    group.police && "policed",
    group.max_delay_ms && `max delay ${group.max_delay_ms} ms`,
    group.avoid.length && `avoids ${group.avoid.join(", ")}`,
    group.alpha && `α ${group.alpha}`,
    `priority ${group.priority}`,
    group.state === "BOOKED" && group.slot?.from && `starts ${moment(group.slot.from)}`,
    (group.slot?.until ?? group.expires) && `ends ${moment(group.slot?.until ?? group.expires)}`,
    group.owner && `owner ${group.owner}`,
  ].filter(Boolean).join(" · ");
}

export function troubles(group, usage) {
  const expired = Object.values(usage?.routers ?? {}).some((own) => own.ttl_expired_packets);
  return [
    group.trouble?.message,
    !group.links.length && "It has no links at present, so the map shows only its members.",
    group.bypassed && "Its unicast takes ordinary routes, with no guarantee.",
    ...Object.entries(group.absent).map(([name, why]) => `${name} is not served: ${why.message}`),
    unprotected(group).length && `It has no way round a failure of ${unprotected(group).join(", or ")}.`,
    ...group.shared.map(({ receiver, links, routers, risks }) =>
      `Both streams to ${receiver} depend on ${[...ends(links), ...routers, ...risks].join(", ")}.`),
    group.standby_overrun_ms && `After the worst failure it misses its delay budget by ${group.standby_overrun_ms} ms.`,
    expired && `Multicast was sent with too low a TTL; ${Math.max(group.links.length, group.twin.length) + 2} is enough here.`,
    usage?.unmeasured?.length && `No figures came from ${count(usage.unmeasured.length, "router")}: ${usage.unmeasured.join(", ")}.`,
    usage?.error && `It could not be measured: ${usage.error}`,
  ];
}

export function showTables(group, usage) {
  const routers = new Map(Object.entries(usage?.routers ?? {}));
  const used = (from, to) => new Map(Object.entries(routers.get(from)?.links_bps ?? {})).get(to);

  // With one bandwidth for all nothing meters a member, but all that leaves a leaf is its own.
  function memberRow(name) {
    const own = routers.get(name);
    const links = group.links.filter((link) => link.includes(name));
    const leaving = links.length === 1 ? used(name, links[0].find((end) => end !== name)) : undefined;
    const rates = group.rates
      ? [group.rates[name].send_bps, own?.rate_bps, own?.excess_bps]
      : [group.bandwidth_bps, group.multicast.length ? own?.rate_bps : leaving, undefined];
    const kind = Object.hasOwn(group.absent, name) ? "absent" : own?.excess_bps ? "over" : "";
    return row(kind, name, ...rates.map(rate), own?.dropped_packets.toLocaleString() ?? "–");
  }

  function linkRow([a, b], role) {
    const kind = has(group.failed_links, a, b) ? "failed" : has(group.unprotected_links, a, b) ? "unprotected" : role;
    const way = (from, to) =>
      [group.reservations.find((each) => each.from === from && each.to === to)?.bps ?? 0, used(from, to)].map(rate);
    return row(kind, `${a} – ${b}${kind && ` (${kind})`}`, ...way(a, b), ...way(b, a));
  }

  show($("members"), group?.members.map(memberRow));
  show($("links"), group && [
    group.links.map((link) => linkRow(link, has(group.twin, ...link) ? "shared" : "")),
    group.twin.filter((link) => !has(group.links, ...link)).map((link) => linkRow(link, "twin")),
    group.standby.map((link) => linkRow(link, "standby")),
  ]);
  show($("losses"), [
    ...(usage?.losses ?? []).map(({ router, neighbour, packets }) =>
      [neighbour === null ? `In the firewall of ${router}` : `On the link from ${router} to ${neighbour}`, packets]),
    ...[...routers].flatMap(([name, own]) =>
      [[`At ${name}, to a low TTL`, own.ttl_expired_packets], [`At ${name}, too large for an MTU`, own.oversize_packets]]),
  ].filter(([, packets]) => packets).map(([place, packets]) => row("", place, packets.toLocaleString())));
}
