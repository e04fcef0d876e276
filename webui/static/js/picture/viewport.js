// Zoom and pan. The sheet is sized and not scaled, so that lines and handles keep their thickness.

import { image } from "../api.js";
import { h } from "../dom.js";

const DEEPEST = 24;
const MARGIN = 12;
const USUAL_PIXELS = 2048;
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export class Viewport {
  image = h("img", { alt: "", draggable: "false" });
  sheet = h("div.sheet", null, this.image);
  element = h("div.viewport", null, this.sheet);
  scale = 1;
  centre = [0.5, 0.5];
  ratio = 4 / 3;

  constructor(signal) {
    const watcher = new ResizeObserver(() => this.place());
    watcher.observe(this.element);
    signal.addEventListener("abort", () => watcher.disconnect());
    this.element.addEventListener(
      "wheel",
      (event) => {
        event.preventDefault();
        this.zoom(Math.exp(-clamp(event.deltaY * (event.deltaMode ? 20 : 1), -200, 200) / 400), this.at(event));
      },
      { passive: false },
    );
  }

  /** Resolves once the pixels are there, so that no outline is ever shown over the previous picture. */
  static async fetch(id) {
    const loaded = h("img", { src: image(id), draggable: "false" });
    await loaded.decode().catch(() => {});
    return loaded;
  }

  show(picture, loaded) {
    this.image.replaceWith((this.image = Object.assign(loaded, { alt: picture.name })));
    this.ratio = picture.width / picture.height || loaded.naturalWidth / loaded.naturalHeight || 4 / 3;
    this.sharper = Math.max(picture.width, picture.height) > USUAL_PIXELS && image(picture.id, 8192);
    this.fit();
  }

  size() {
    const { clientWidth, clientHeight } = this.element;
    const width =
      Math.max(1, Math.min(clientWidth - 2 * MARGIN, (clientHeight - 2 * MARGIN) * this.ratio)) * this.scale;
    return [width, width / this.ratio];
  }

  place() {
    const size = this.size();
    const room = [this.element.clientWidth, this.element.clientHeight];
    const slack = size.map(
      (side, axis) => Math.max(0, 0.5 - (room[axis] / 2 - 3 * MARGIN) / side) * (side > room[axis]),
    );
    this.centre = this.centre.map((middle, axis) => clamp(middle, 0.5 - slack[axis], 0.5 + slack[axis]));
    const [left, top] = size.map((side, axis) => `${room[axis] / 2 - side * this.centre[axis]}px`);
    Object.assign(this.sheet.style, { left, top, width: `${size[0]}px`, height: `${size[1]}px` });
    if (this.sharper && Math.max(...size) > USUAL_PIXELS) [this.image.src, this.sharper] = [this.sharper, null];
  }

  fit() {
    this.scale = 1;
    this.place();
  }

  zoom(factor, fixed = this.centre) {
    const scale = clamp(this.scale * factor, 1, DEEPEST);
    this.centre = this.centre.map((middle, axis) => fixed[axis] + ((middle - fixed[axis]) * this.scale) / scale);
    this.scale = scale;
    this.place();
  }

  pan(...pixels) {
    this.centre = this.centre.map((middle, axis) => middle - pixels[axis] / this.size()[axis]);
    this.place();
  }

  /** Where the pointer is, in fractions of the picture. */
  at({ clientX, clientY }) {
    const { left, top, width, height } = this.sheet.getBoundingClientRect();
    return [clamp((clientX - left) / width, 0, 1), clamp((clientY - top) / height, 0, 1)];
  }

  pixelsBetween = (one, other) => Math.hypot(...this.size().map((side, axis) => side * (one[axis] - other[axis])));
}
