// A group's rate, loss and delay on one axis of time, with its events marked.
import { $, clock, html, rate, show, svg } from "./dom.js";

const PLOT = { top: 8, height: 64, axis: 16 };
const SHORTEST_SPAN_MS = 60_000;
// A longer pause means that nobody was looking, and a line across it would be made up.
const GAP_MS = 15_000;

const milliseconds = (ms) => `${Number(ms.toPrecision(3))} ms`;
const perSecond = (packets) => `${Number(packets.toPrecision(3)).toLocaleString()} packets/s`;

function chart({ title, spell, limit, series }, samples, events) {
  const width = $("charts").clientWidth;
  const until = samples.at(-1).time;
  const from = Math.min(samples[0].time, until - SHORTEST_SPAN_MS);
  const values = Object.values(series).map((valueOf) => samples.map(valueOf));
  const peak = Math.max(0, ...values.flat());
  const top = 1.15 * Math.max(peak, limit?.value ?? 0) || 1;
  const floor = PLOT.top + PLOT.height;
  const x = (time) => Math.round(4 + ((width - 8) * (Math.min(time, until) - from)) / (until - from));
  const y = (value) => (floor - (PLOT.height * value) / top).toFixed(1);
  const path = (own) => own.map((value, i) => {
    const joined = i > 0 && own[i - 1] !== null && samples[i].time - samples[i - 1].time < GAP_MS;
    return value === null ? "" : `${joined ? "L" : "M"}${x(samples[i].time)} ${y(value)}h0`;
  }).join("");
  const latest = (own) => (own.at(-1) === null ? "not known" : spell(own.at(-1)));
  return html("figure", { id: `chart-${title.toLowerCase()}` },
    html("figcaption", {}, html("b", {}, title),
      Object.keys(series).map((name, i) => html("span", { class: `series${i}` }, `${name} ${latest(values[i])}`)),
      peak > 0 && html("span", {}, `peak ${spell(peak)}`),
      limit && html("span", {}, `┄ ${limit.name} ${spell(limit.value)}`)),
    svg("svg", { width, height: floor + PLOT.axis, role: "img", "aria-label": `${title} over time` },
      svg("path", { d: `M0 ${floor}H${width}`, class: "tick" }),
      svg("path", { d: limit ? `M0 ${y(limit.value)}H${width}` : "", class: "limit" }),
      [[from, "start"], [(from + until) / 2, "middle"], [until, "end"]].map(([time, anchor]) =>
        svg("text", { x: x(time), y: floor + 13, "text-anchor": anchor }, clock(time))),
      values.map((own, i) => svg("path", { d: path(own), class: `line series${i}` })).reverse(),
      events.filter((event) => event.time >= from).map((event) =>
        svg("path", { d: `M${x(event.time)} ${floor}V7l-4 -7h8l-4 7`, class: "mark" },
          svg("title", {}, `${clock(event.time)} ${event.text}`)))));
}

export function showCharts(group, samples, events) {
  // A sample counts the packets since the one before it.
  const growth = (key) => (sample, i) => (i === 0 ? null : (1000 * sample[key]) / (sample.time - samples[i - 1].time));
  const guaranteed = group?.rates
    ? Object.values(group.rates).reduce((sum, own) => sum + own.send_bps, 0) * (group.twin_multicast.length ? 2 : 1)
    : group?.bandwidth_bps;
  show($("charts"), group && samples.length > 0 && [
    {
      title: "Rate", spell: rate, limit: { name: "guaranteed", value: guaranteed },
      series: group.rates
        ? { "all members": (sample) => sample.bps, "over their rates": (sample) => sample.excess }
        : { "busiest link": (sample) => sample.bps },
    },
    { title: "Loss", spell: perSecond, series: { lost: growth("lost"), "excess dropped": growth("dropped") } },
    {
      title: "Delay", spell: milliseconds, limit: group.max_delay_ms && { name: "budget", value: group.max_delay_ms },
      series: { "slowest pair": (sample) => sample.ms },
    },
  ].map((each) => chart(each, samples, events)));
}
