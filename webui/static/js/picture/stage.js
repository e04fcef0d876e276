// The pointer on the picture: panning, choosing, drawing, moving and resizing.

import { fill, h, iconButton } from "../dom.js";
import { boxBetween, corners, moved, outlined, resized, spliced } from "./geometry.js";
import { drawOverlay } from "./overlay.js";
import { Viewport } from "./viewport.js";

const TOOLS = { pointer: "Select and move (V)", box: "Draw a box (B)", polygon: "Draw a polygon (O)" };
const HINTS = {
  box: "Drag to draw a box.",
  polygon: "Click each corner. Enter or the first corner finishes; Backspace takes one back.",
};
const SLIGHT = 4;
const SNAP = 10;

export class Stage {
  things = [];
  selected = null;
  tool = "pointer";
  points = [];
  draft = null;
  overlay = h("div.overlay");
  hint = h("p.stage-hint");

  /** `on` has `select(id)`, `drawn(shape)` and `reshaped(thing, shape)`; the last two are awaited. */
  constructor(on, signal) {
    this.on = on;
    this.viewport = new Viewport(signal);
    this.viewport.sheet.append(this.overlay);
    this.buttons = Object.entries(TOOLS).map(([tool, label]) =>
      iconButton(tool, label, () => this.use(tool), { value: tool }),
    );
    this.eye = iconButton("eye", "Hide the outlines (H)", () => this.toggleOutlines(), { "aria-pressed": "false" });
    const tools = h(
      "div.stage-tools",
      { role: "toolbar", "aria-label": "Drawing" },
      this.buttons,
      h("hr"),
      iconButton("minus", "Zoom out (-)", () => this.viewport.zoom(1 / 1.5)),
      iconButton("plus", "Zoom in (+)", () => this.viewport.zoom(1.5)),
      iconButton("fit", "Fit (0)", () => this.viewport.fit()),
      this.eye,
    );
    this.element = h("div.stage", null, this.viewport.element, this.hint, tools);
    const surface = this.viewport.element;
    surface.addEventListener("pointerdown", (event) => this.press(event));
    surface.addEventListener("pointermove", (event) => this.hover(event));
    surface.addEventListener("pointerup", () => this.release(true));
    surface.addEventListener("pointercancel", () => this.release(false));
    surface.addEventListener("contextmenu", (event) => this.dropPoint(event));
    this.use("pointer");
  }

  show(things, selected) {
    Object.assign(this, { things, selected });
    this.draw();
  }

  draw() {
    const { edited } = this;
    const things = this.things.map((thing) => (thing.id === edited?.id ? { ...thing, ...edited.shape } : thing));
    drawOverlay(this.overlay, things, this.selected, this.draft);
  }

  use(tool) {
    Object.assign(this, { tool, points: [], draft: null, drag: null });
    this.element.dataset.tool = tool;
    this.buttons.forEach((one) => one.setAttribute("aria-pressed", one.value === tool));
    fill(this.hint, HINTS[tool]);
    this.draw();
  }

  toggleOutlines() {
    this.eye.setAttribute("aria-pressed", this.element.classList.toggle("bare"));
  }

  press(event) {
    if (event.button > 1 || !event.isPrimary || this.saving) return;
    const from = this.viewport.at(event);
    this.viewport.element.setPointerCapture(event.pointerId);
    const gesture = event.button === 1 ? this.panning() : this[`${this.tool}Gesture`](event.target, from);
    this.drag = { ...gesture, start: event, last: event, moved: false };
  }

  hover(event) {
    const { drag } = this;
    if (!event.isPrimary) return;
    if (drag) {
      drag.moved ||= Math.hypot(event.clientX - drag.start.clientX, event.clientY - drag.start.clientY) > SLIGHT;
      if (!drag.moved) return;
      drag.move(this.viewport.at(event), event.clientX - drag.last.clientX, event.clientY - drag.last.clientY);
      drag.last = event;
    } else if (this.points.length) {
      this.draft = { points: [...this.points, this.viewport.at(event)] };
    } else return;
    this.draw();
  }

  release(completed) {
    const { drag } = this;
    this.drag = null;
    if (drag && completed) (drag.moved ? drag.end : drag.click)?.();
    else if (drag) this.forget();
  }

  forget() {
    this.edited = this.draft = null;
    this.draw();
  }

  /** What was drawn stays on show until it is saved or given up. */
  async commit(saving) {
    this.element.ariaBusy = this.saving = true;
    try {
      await saving;
    } finally {
      this.element.ariaBusy = this.saving = false;
      this.forget();
    }
  }

  panning = () => ({ move: (_, ...pixels) => this.viewport.pan(...pixels) });

  pointerGesture(target, from) {
    const id = Number(target.closest("[data-thing]")?.dataset.thing) || null;
    const thing = this.things.find((one) => one.id === this.selected);
    const { grip, polygon, at, count } = target.data ?? {};
    // Only the selected one moves, so that panning over a crowded picture shifts nothing.
    if (!thing || !(target.data || id === thing.id)) return { ...this.panning(), click: () => this.on.select(id) };
    const shaped = (to) =>
      grip ? resized(thing, grip, to) : target.data ? spliced(thing, polygon, at, count, to) : moved(thing, from, to);
    return {
      move: (to) => (this.edited = { id: thing.id, shape: shaped(to) }),
      end: () => this.commit(this.on.reshaped(thing, this.edited.shape)),
    };
  }

  dropPoint(event) {
    const { polygon, at, count } = event.target.data ?? {};
    const thing = this.things.find((one) => one.id === this.selected);
    if (!count) return;
    event.preventDefault();
    if (thing.polygons[polygon].length > 3) this.commit(this.on.reshaped(thing, spliced(thing, polygon, at, 1)));
  }

  boxGesture(_, from) {
    let box;
    return {
      move: (to) => (this.draft = { points: corners((box = boxBetween(from, to))), closed: true }),
      end: () => this.commit(box[2] > 0 && box[3] > 0 && this.on.drawn({ box, polygons: [] })),
    };
  }

  polygonGesture(_, at) {
    const near = (point) => point && this.viewport.pixelsBetween(point, at) < SNAP;
    const click = () => {
      if (this.points.length >= 3 && (near(this.points[0]) || near(this.points.at(-1)))) return this.finishPolygon();
      this.draft = { points: (this.points = [...this.points, at]) };
      return this.draw();
    };
    return { ...this.panning(), click };
  }

  finishPolygon() {
    const { points } = this;
    if (points.length < 3) return false;
    Object.assign(this, { points: [], draft: { points, closed: true } });
    this.draw();
    return this.commit(this.on.drawn(outlined([points])));
  }

  takeBackPoint() {
    this.points.pop();
    this.draft = this.points.length ? { points: this.points } : null;
    this.draw();
  }
}
