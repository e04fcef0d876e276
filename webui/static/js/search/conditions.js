// @ts-check
// The kinds of condition in the builder. A row is a part of the search, and its controls edit it in place.

import { example, get, thumbnail } from "../api.js";
import { fill, h, select } from "../dom.js";
import { nameInput } from "../widgets/completion.js";
import { problem } from "../widgets/notices.js";
import { keepFile } from "./example.js";
import { current } from "./state.js";

/** @typedef {import("./state.js").Part & { file?: string }} Row */
/** @typedef {{ descriptors: Record<string, number>, limits: Record<string, number>, formats: any[] }} Status */
/** @typedef {(row: Row, changed: () => void, status: Status) => unknown} Controls */
/**
 * @typedef {object} Condition
 * @property {string} label
 * @property {Controls} controls
 * @property {(row: Row) => unknown} isFilled
 * @property {(status: Status) => Partial<Row>} [start]
 * @property {boolean} [hidden] Whether it only comes of what was typed.
 */

const COLOURS = ["red", "orange", "yellow", "green", "blue", "purple", "pink", "brown", "black", "grey", "white"];

/** @type {(row: Row, changed: () => void) => (fields: Partial<Row>) => void} */
const editing = (row, changed) => (fields) => {
  Object.assign(row, fields);
  changed();
};

/** @param {Row} row */
const tagsOf = ({ classes = [], individuals = [] }) => [...classes, ...individuals];

/** @type {Controls} The server tells a name from a class, and finds its spelling. */
function tags(row, changed) {
  const list = row.kind === "only" || tagsOf(row).length > 1;
  const value = tagsOf(row).join(", ");

  function onchange() {
    const typed = list ? input.value.split(",") : [input.value];
    const classes = typed.map((/** @type {string} */ one) => one.trim()).filter(Boolean);
    if (classes.join() !== tagsOf(row).join()) editing(row, changed)({ classes, individuals: [] });
  }

  const placeholder = list ? "One, or several with commas" : "A class or a name";
  const { input, element } = nameInput({
    label: "What",
    kinds: ["class", "individual"],
    list,
    placeholder,
    value,
    onchange,
  });
  return element;
}

/** @type {(row: Row, changed: () => void, name: keyof Row, attributes: Record<string, unknown>) => HTMLElement} */
function field(row, changed, name, attributes) {
  const read = () => (attributes.type === "number" ? input.valueAsNumber : input.value);
  const onchange = () => input.validity.valid && editing(row, changed)({ [name]: input.value ? read() : null });
  const input = h("input", { value: row[name], onchange, ...attributes });
  return input;
}

/** @type {(label: string, value: number, range: object, spell: (value: number) => string, onchange: (value: number) => void) => HTMLElement} */
function slider(label, value, range, spell, onchange) {
  const shown = h("output", null, spell(value));
  const oninput = () => fill(shown, spell(input.valueAsNumber));
  const input = h("input", { type: "range", "aria-label": label, ...range, value, oninput });
  input.addEventListener("change", () => onchange(input.valueAsNumber));
  return h("span.slider", null, input, shown);
}

/** @type {(row: Row, changed: () => void, by: string, usual: number) => HTMLElement} */
function nearness(row, changed, by, usual) {
  let radius = row.within?.[by] ?? usual;

  function update() {
    const others = Object.entries(row.within ?? {}).filter(([other]) => other !== by);
    editing(row, changed)({ within: Object.fromEntries(tick.checked ? [...others, [by, radius]] : others) });
  }

  /** @param {number} value */
  function slide(value) {
    [radius, tick.checked] = [value, true];
    update();
  }

  const tick = h("input", { type: "checkbox", checked: by in (row.within ?? {}), onchange: update });
  const range = { min: 0, max: Math.max(radius, Math.min(1, usual * 2.5)), step: 0.005 };
  const control = slider(`Distance by ${by}`, radius, range, (value) => value.toFixed(3), slide);
  return h("div.nearness", null, h("label", null, tick, by === "look" ? "overall look" : by), control);
}

/** @type {Controls} */
function likeness(row, changed, { descriptors, limits }) {
  const preview = h("span.example");

  async function draw() {
    const [name] = row.individuals ?? [];
    const item = name && (await get("/items", { name }).catch(() => null));
    const src = row.file ? example(row.file) : item && thumbnail(item.id);
    fill(preview, src && h("img", { src, alt: name ?? "Your file" }));
  }

  /** @param {Partial<Row>} fields */
  function choose(fields) {
    editing(row, changed)({ file: undefined, individuals: [], in_region: false, ...fields });
    named.input.value = row.individuals?.[0] ?? "";
    draw();
  }

  async function onchange() {
    const name = named.input.value.trim();
    const item = name && (await get("/items", { name }).catch(problem));
    if (item !== null)
      choose(item ? { individuals: [item.name], in_region: item.kind === "region" && !current().things } : {});
  }

  const placeholder = "A picture's or a region's name";
  const named = nameInput({
    label: "Example",
    kinds: ["individual"],
    pictures: true,
    placeholder,
    value: row.individuals?.[0],
    onchange,
  });
  const pick = () => file.files[0] && keepFile(file.files[0], limits).then((file) => choose({ file }), problem);
  const file = h("input.unseen", { type: "file", accept: "image/*,.heic,.heif", onchange: pick });
  const sliders = Object.entries(descriptors).map(([by, usual]) => nearness(row, changed, by, usual));
  draw();
  return [preview, named.element, h("label.button", null, file, "Choose a file"), h("div.nearnesses", null, sliders)];
}

/** @type {Controls} */
function colour(row, changed) {
  const edit = editing(row, changed);
  const options = Object.fromEntries(COLOURS.map((one) => [one, one]));
  const percent = Math.round((row.share ?? 0) * 100);
  return [
    select("Colour", options, row.text, (/** @type {string} */ text) => edit({ text })),
    slider(
      "Share",
      percent,
      { min: 1, max: 100 },
      (share) => `${share}% or more`,
      (share) => edit({ share: share / 100 }),
    ),
  ];
}

/** @type {(ends: Record<string, keyof Row>, attributes: Record<string, unknown>) => Controls} */
const span = (ends, attributes) => (row, changed) =>
  Object.entries(ends).map(([label, name]) => h("label", null, label, field(row, changed, name, attributes)));
const numbers = span({ "at least": "at_least", "at most": "at_most" }, { type: "number", min: 0, max: 1000 });

/** @type {(label: string) => Condition} */
const ofTags = (label) => ({ label, controls: tags, isFilled: (row) => tagsOf(row).length });

/** @type {(label: string, what: string) => Condition} */
const ofText = (label, what) => ({
  label,
  controls: (row, changed) => field(row, changed, "text", { "aria-label": what }),
  isFilled: (row) => row.text,
});

/** @type {Record<string, Condition>} */
export const CONDITIONS = {
  has: ofTags("Has"),
  no: ofTags("Has no"),
  only: ofTags("Has only"),
  count: {
    ...ofTags("How many"),
    start: () => ({ at_least: 2 }),
    controls: (...given) => [tags(...given), numbers(...given)],
  },
  about: ofText("Is about", "Subject"),
  mentions: ofText("Text has", "Words in its text"),
  taken: {
    label: "Taken",
    controls: span({ from: "since", to: "until" }, { type: "date", max: "9999-12-31" }),
    isFilled: (row) => row.since || row.until,
  },
  colour: { label: "Colour", start: () => ({ text: "red", share: 0.2 }), controls: colour, isFilled: () => true },
  caption: ofText("Caption has", "Words"),
  path: ofText("File name has", "Part of its name or folder"),
  like: {
    label: "Looks like",
    start: ({ descriptors }) => ({ within: { look: descriptors.look } }),
    controls: likeness,
    isFilled: (row) => row.file || row.individuals?.length,
  },
  is: { ...ofTags("Is"), hidden: true },
  query: { ...ofText("Matches", "Condition"), hidden: true },
};
