"use strict";
const element = (id) => document.getElementById(id);
const map = element("map");
const view = element("view");
const details = element("details");
const layers = [...view.querySelectorAll(".layer")];
const canvas = map.viewBox.baseVal;
const MAX_ZOOM = 64;
const camera = { x: 0, y: 0, zoom: 1 };

// The browser's own tooltips are slow to appear, so their text goes to #details.
const descriptions = new Map();
for (const title of view.querySelectorAll("title")) {
  descriptions.set(title.parentNode, title.textContent);
  title.remove();
}

function move(x, y, zoom) {
  Object.assign(camera, { x, y, zoom });
  view.setAttribute("transform", `translate(${x} ${y}) scale(${zoom})`);
}

function zoomTo(wanted, centre = { x: canvas.width / 2, y: canvas.height / 2 }) {
  const zoom = Math.min(MAX_ZOOM, Math.max(1, wanted));
  const change = zoom / camera.zoom;
  move(centre.x - (centre.x - camera.x) * change, centre.y - (centre.y - camera.y) * change, zoom);
  view.style.setProperty("--shrink", 1 / zoom);
  view.style.setProperty("--routers", Math.min(1.8, zoom ** 0.25) / zoom);
  for (const label of view.querySelectorAll("text")) {
    label.style.display = Number(label.classList[0].slice(1)) <= zoom ? "" : "none";
  }
}

function frame(box, zoom) {
  zoomTo(zoom);
  move(
    canvas.width / 2 - (box.x + box.width / 2) * camera.zoom,
    canvas.height / 2 - (box.y + box.height / 2) * camera.zoom,
    camera.zoom,
  );
}

const chosen = () => layers[document.querySelector("input:checked").value];

function showChosen() {
  layers.forEach((layer) => (layer.style.display = layer === chosen() ? "" : "none"));
}

const onCanvas = (event) =>
  new DOMPoint(event.clientX, event.clientY).matrixTransform(map.getScreenCTM().inverse());

function describe(event) {
  details.hidden = !descriptions.has(event.target);
  details.textContent = descriptions.get(event.target) ?? "";
  details.style.left = `${Math.min(event.clientX + 14, innerWidth - details.offsetWidth - 4)}px`;
  details.style.top = `${Math.min(event.clientY + 14, innerHeight - details.offsetHeight - 4)}px`;
}

let held = null;
map.addEventListener("pointerdown", (event) => {
  held = onCanvas(event);
  describe(event);
});
addEventListener("pointerup", () => (held = null));
addEventListener("pointermove", (event) => {
  if (held) {
    const at = onCanvas(event);
    move(camera.x + at.x - held.x, camera.y + at.y - held.y, camera.zoom);
    held = at;
  }
  describe(event);
});
map.addEventListener(
  "wheel",
  (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    zoomTo(camera.zoom * 2 ** (-pixels / 300), onCanvas(event));
  },
  { passive: false },
);
element("in").onclick = () => zoomTo(camera.zoom * 2);
element("out").onclick = () => zoomTo(camera.zoom / 2);
element("all").onclick = () => frame(canvas, 1);
element("group").onclick = () => {
  const box = chosen().getBBox();
  frame(box, 0.8 * Math.min(canvas.width / box.width, canvas.height / box.height));
};
addEventListener("change", showChosen);
showChosen();
frame(canvas, 1);
