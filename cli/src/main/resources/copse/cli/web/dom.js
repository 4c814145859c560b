// Builds the page from elements and text. Nothing is ever parsed as markup.
export const $ = (id) => document.getElementById(id);

function fill(node, attributes, children) {
  Object.entries(attributes).forEach(([name, value]) => node.setAttribute(name, value));
  node.append(...children.flat(2).filter(Boolean));
  return node;
}

export const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

// Makes a node's children equal to the wanted ones by changing only what differs, so that the focus,
// a selection and a click under way all last. Children with a data-key keep their element when they move.
export function show(parent, ...children) {
  const wanted = children.flat(2).filter(Boolean).map((child) => (child instanceof Node ? child : new Text(child)));
  const keyOf = (node, index) => node.dataset?.key ?? `${index} ${node.nodeName}`;
  const old = new Map([...parent.childNodes].map((node, index) => [keyOf(node, index), node]));
  const nodes = wanted.map((node, index) => {
    const kept = old.get(keyOf(node, index));
    old.delete(keyOf(node, index));
    return kept ? patch(kept, node) : node;
  });
  old.forEach((node) => node.remove());
  let next = parent.firstChild;
  for (const node of nodes) {
    if (node === next) next = next.nextSibling;
    else parent.insertBefore(node, next);
  }
}

function patch(node, wanted) {
  if (node.isEqualNode(wanted)) return node;
  if (node instanceof Text) return Object.assign(node, { data: wanted.data });
  node.getAttributeNames().forEach((name) => wanted.hasAttribute(name) || node.removeAttribute(name));
  show(fill(node, Object.fromEntries([...wanted.attributes].map(({ name, value }) => [name, value])), []), [...wanted.childNodes]);
  return node;
}

export const items = (texts) => texts.filter(Boolean).map((text) => html("li", {}, text));
export const row = (kind, ...cells) => html("tr", { class: kind }, cells.map((cell) => html("td", {}, cell)));
export const badge = (word) => html("span", { "data-state": word }, word);
export const count = (number, noun) => `${number.toLocaleString()} ${noun}${number === 1 ? "" : "s"}`;

export const toGroup = ({ name, id }) => `#${new URLSearchParams({ group: name, id })}`;
export const toLink = ({ a, b }) => `#${new URLSearchParams({ a, b })}`;
export const has = (links, a, b) => links.some((ends) => ends.includes(a) && ends.includes(b));

export function rate(bps) {
  if (bps === undefined || bps === null) return "–";
  if (bps < 1) return "0";
  const rounded = Number(bps.toPrecision(3));
  const thousands = Math.min(4, Math.floor(Math.log10(rounded) / 3));
  return `${rounded / 1000 ** thousands} ${["", "k", "M", "G", "T"][thousands]}bit/s`;
}

const format = (options) => {
  const formatter = new Intl.DateTimeFormat(undefined, { hourCycle: "h23", ...options });
  return (time) => formatter.format(new Date(time));
};
export const clock = format({ timeStyle: "medium" });
export const hour = format({ timeStyle: "short" });
export const day = format({ weekday: "short", day: "numeric" });
export const moment = format({ dateStyle: "medium", timeStyle: "medium" });
