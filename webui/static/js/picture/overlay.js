// Outlines, labels and handles over the picture.

import { fill, h, svg } from "../dom.js";
import { hue } from "../words.js";
import { corners } from "./geometry.js";

const GRIPS = [
  [0, 0],
  [0.5, 0],
  [1, 0],
  [1, 0.5],
  [1, 1],
  [0.5, 1],
  [0, 1],
  [0, 0.5],
];
const MOST_HANDLES = 400;
const LABELLED_UP_TO = 12;

export const labelOf = (thing) => (thing.named ? thing.who : thing.classes.join(", ") || "Something");
export const colourOf = (thing) => ({ "--hue": hue(thing.classes[0] ?? thing.who) });

const placed = ([x, y]) => ({ left: `${x * 100}%`, top: `${y * 100}%` });
const path = (rings, closed = true) => rings.map((ring) => `M${ring.join("L")}${closed ? "Z" : ""}`).join("");
const area = (thing) => thing.box[2] * thing.box[3];

function outline(thing, selected) {
  const rings = thing.polygons.length ? thing.polygons : [corners(thing.box)];
  return svg(
    "g",
    { class: `shape${selected ? " selected" : ""}`, "data-thing": thing.id, style: colourOf(thing) },
    svg("title", null, labelOf(thing)),
    svg("path", { d: path(rings) }),
    selected && thing.polygons.length > 0 && svg("path", { class: "extent", d: path([corners(thing.box)]) }),
  );
}

function handles({ box, polygons }) {
  const handle = (kind, point, data) => Object.assign(h(`span.handle.${kind}`, { style: placed(point) }), { data });
  const grips = GRIPS.filter((grip) => !polygons.length || !grip.includes(0.5)).map((grip) =>
    handle(
      `grip-${grip.map((side) => side * 2).join("")}`,
      grip.map((side, axis) => box[axis] + side * box[axis + 2]),
      { grip },
    ),
  );
  const points =
    polygons.flat().length > MOST_HANDLES
      ? []
      : polygons.map((ring, polygon) =>
          ring.map((point, at) => {
            const middle = point.map((value, axis) => (value + ring[(at + 1) % ring.length][axis]) / 2);
            return [
              handle("between", middle, { polygon, at: at + 1, count: 0 }),
              handle("point", point, { polygon, at, count: 1 }),
            ];
          }),
        );
  return [grips, points];
}

/** `draft` is what is being drawn: `{ points, closed }`. */
export function drawOverlay(holder, things, selected, draft) {
  // Small ones lie on top, so that each can be reached.
  const drawn = things.filter((thing) => thing.box).sort((one, other) => area(other) - area(one));
  const chosen = drawn.find((thing) => thing.id === selected);
  const label = (thing) =>
    h("span.label", { "data-thing": thing.id, style: { ...placed(thing.box), ...colourOf(thing) } }, labelOf(thing));
  holder.classList.toggle("has-selected", Boolean(chosen));
  fill(
    holder,
    svg(
      "svg",
      { viewBox: "0 0 1 1", preserveAspectRatio: "none", "aria-hidden": "true" },
      drawn.map((thing) => outline(thing, thing === chosen)),
      draft && svg("path", { class: "draft", d: path([draft.points], draft.closed) }),
    ),
    drawn.filter((thing) => (chosen ? thing === chosen : drawn.length <= LABELLED_UP_TO)).map(label),
    draft && !draft.closed && h("span.handle.point", { style: placed(draft.points[0]) }),
    chosen && handles(chosen),
  );
}
