// @ts-check
// A canvas for a few dabs of colour, by which the results are ordered. What is left unpainted does not count.

import { example } from "../api.js";
import { button, h, icon, latest } from "../dom.js";
import { problem } from "../widgets/notices.js";
import { keepFile } from "./example.js";
import { change, current, NO_FILE } from "./state.js";

const [WIDTH, HEIGHT] = [320, 240];
const PALETTE = {
  "Sky blue": "#7fb2e5",
  Blue: "#27549c",
  Green: "#5f8f3e",
  "Dark green": "#2b4726",
  Sand: "#d9c39a",
  Yellow: "#ecc937",
  Orange: "#e07f2b",
  Red: "#bd2b2b",
  Pink: "#e79db4",
  Brown: "#73502f",
  White: "#f7f7f7",
  Grey: "#888888",
  Black: "#141414",
};

/** @param {Record<string, number>} limits */
export function sketchPad(limits) {
  /** @type {HTMLCanvasElement} */
  const canvas = h("canvas", { width: WIDTH, height: HEIGHT, role: "img", "aria-label": "Your sketch" });
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const colour = h("input", { type: "color", value: PALETTE["Sky blue"], "aria-label": "Any colour" });
  const brush = h("input", { type: "range", min: 12, max: 120, value: 56 });
  const erasing = h("input", { type: "checkbox" });
  /** @type {string | null} The token of what the canvas shows. */
  let shown = null;
  /** @type {[number, number] | null} */
  let last = null;

  /** @param {PointerEvent} event */
  function paint(event) {
    const { left, top, width, height } = canvas.getBoundingClientRect();
    const [x, y] = [((event.clientX - left) / width) * WIDTH, ((event.clientY - top) / height) * HEIGHT];
    context.globalCompositeOperation = erasing.checked ? "destination-out" : "source-over";
    Object.assign(context, { strokeStyle: colour.value, lineWidth: brush.valueAsNumber, lineCap: "round" });
    context.beginPath();
    // A line of no length would leave no dab.
    context.moveTo(...(last ?? [x - 0.01, y]));
    context.lineTo(x, y);
    context.stroke();
    last = [x, y];
  }

  async function keep() {
    if (!context.getImageData(0, 0, WIDTH, HEIGHT).data.some(Boolean)) return null;
    const png = await new Promise((resolve) => canvas.toBlob(resolve));
    return keepFile(png, limits).catch((error) => problem(error, search) ?? shown);
  }

  const search = latest(keep, (/** @type {string | null} */ file) => {
    const replace = current().by === "sketch";
    if (!canvas.isConnected || file === shown) return;
    shown = file;
    change({ ...NO_FILE, ...(file && { file, by: "sketch", sort: null, good: [], bad: [] }) }, { replace });
  });

  function lift() {
    if (last) search();
    last = null;
  }

  function clear() {
    context.clearRect(0, 0, WIDTH, HEIGHT);
    search();
  }

  /** @param {boolean} wanted */
  function open(wanted) {
    element.hidden = !wanted;
    toggle.setAttribute("aria-expanded", wanted);
  }

  /** @param {import("./state.js").Search} search */
  async function show({ file, by }) {
    const wanted = by === "sketch" ? file : null;
    if (wanted === shown) return;
    shown = wanted;
    context.clearRect(0, 0, WIDTH, HEIGHT);
    if (!wanted) return;
    open(true);
    const image = h("img", { src: example(wanted) });
    await image.decode().catch(() => {});
    context.globalCompositeOperation = "source-over";
    if (wanted === shown && image.naturalWidth === WIDTH) context.drawImage(image, 0, 0);
  }

  /** @param {[string, string]} entry */
  function swatch([name, value]) {
    function onclick() {
      [colour.value, erasing.checked] = [value, false];
    }
    return h("button.swatch", {
      type: "button",
      title: name,
      "aria-label": name,
      style: { "--swatch": value },
      onclick,
    });
  }

  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    paint(event);
  });
  canvas.addEventListener("pointermove", (event) => last && paint(event));
  for (const type of ["pointerup", "pointercancel"]) canvas.addEventListener(type, lift);

  const tools = h(
    "div.stack",
    null,
    h("p.muted", null, "Dab the colours where you remember them. What you leave unpainted does not count."),
    h("div.row", null, Object.entries(PALETTE).map(swatch), colour),
    h(
      "div.controls",
      null,
      h("label", null, "Brush", brush),
      h("label", null, erasing, "Erase"),
      button("Clear", clear, "small"),
    ),
  );
  const element = h("section.sketch.card", { "aria-label": "Sketch" }, canvas, tools);
  const toggle = button("Sketch", () => open(element.hidden));
  toggle.prepend(icon("brush"));
  open(false);
  return { element, toggle, show };
}
