// The kinds of condition in the builder. Each has controls that edit its row, and gives the row as a part of the search.

import { get, thumbnail } from "../api.js";
import { fill, h, select } from "../dom.js";
import { nameInput } from "../widgets/completion.js";
import { fileName } from "../words.js";
import { exampleFrom } from "./example.js";

const COLOURS = ["red", "orange", "yellow", "green", "blue", "purple", "pink", "brown", "black", "grey", "white"];
const HOW_MANY = { min: "at least", exactly: "exactly", max: "at most" };

/** Takes synonyms and any letter case, and tells a name from a class. */
async function resolve(typed) {
  const found = await get("/completions", { start: typed, kind: ["class", "individual"] });
  const match = found.find((one) => (one.synonym ?? one.name).toLowerCase() === typed.toLowerCase());
  return { name: match?.name ?? typed, named: match?.kind === "individual" };
}

function tags(row, changed) {
  const placeholder = row.kind === "only" ? "One, or several with commas" : "A class or a name";
  async function onchange({ target }) {
    const parts = row.kind === "only" ? target.value.split(",") : [target.value];
    row.tags = await Promise.all(
      parts
        .map((part) => part.trim())
        .filter(Boolean)
        .map(resolve),
    );
    changed();
  }
  const value = row.tags?.map((tag) => tag.name).join(", ");
  return nameInput({
    label: "What",
    kinds: ["class", "individual"],
    list: row.kind === "only",
    placeholder,
    value,
    onchange,
  }).element;
}

function field(row, name, changed, attributes) {
  const onchange = ({ target }) => target.validity.valid && changed((row[name] = target.value));
  return h("input", { value: row[name], onchange, ...attributes });
}

function slider(label, value, attributes, spell, onchange) {
  const shown = h("output", null, spell(value));
  const oninput = () => fill(shown, spell(Number(input.value)));
  const input = h("input", { type: "range", "aria-label": label, ...attributes, value, oninput });
  input.addEventListener("change", () => onchange(Number(input.value)));
  return h("span.slider", null, input, shown);
}

function nearness(row, by, usual, changed) {
  let radius = row.within[by] ?? usual;
  const update = () => changed(tick.checked ? (row.within[by] = radius) : delete row.within[by]);
  const tick = h("input", { type: "checkbox", checked: by in row.within, onchange: update });
  const range = { min: 0, max: Math.min(1, usual * 2.5), step: 0.005 };
  const slide = (value) => ((radius = value), (tick.checked = true), update());
  const control = slider(`Distance by ${by}`, radius, range, (value) => value.toFixed(3), slide);
  return h("div.nearness", null, h("label", null, tick, by === "look" ? "overall look" : by), control);
}

function likeControls(row, changed, { descriptors, limits }) {
  const preview = h("span.example");
  const source = () => row.example.preview ?? (row.example.id ? thumbnail(row.example.id) : "/static/no-picture.svg");
  const draw = () => fill(preview, row.example && h("img", { src: source(), alt: fileName(row.example.name) }));
  const choose = (example) => ((row.example = example), draw(), changed());
  const onchange = async ({ target }) => choose(target.value ? await get("/items", { name: target.value }) : null);
  const name = nameInput({
    label: "Example",
    kinds: ["individual"],
    pictures: true,
    placeholder: "A picture's or a region's name",
    value: row.example?.file ? "" : row.example?.name,
    onchange,
  });
  const pick = async ({ target }) => target.files[0] && choose(await exampleFrom(target.files[0], limits));
  const file = h("input.unseen", { type: "file", accept: "image/*,.heic,.heif", onchange: pick });
  row.within ??= { look: descriptors.look };
  return [
    draw(),
    name.element,
    h("label.button", null, file, "Choose a file"),
    h(
      "div.nearnesses",
      null,
      Object.entries(descriptors).map(([by, usual]) => nearness(row, by, usual, changed)),
    ),
  ];
}

function likePart({ example, within }, things) {
  if (!example || example.file) return null;
  return { kind: "like", individuals: [example.name], within, in_region: example.kind === "region" && !things };
}

function tagPart({ kind, tags = [] }) {
  const names = (named) => tags.filter((tag) => tag.named === named).map((tag) => tag.name);
  return tags.length > 0 && { kind, classes: names(false), individuals: names(true) };
}

function countPart(row) {
  const [tagged, count] = [tagPart(row), Number(row.count)];
  return tagged && { ...tagged, at_least: row.how === "max" ? null : count, at_most: row.how === "min" ? null : count };
}

export const CONDITIONS = {
  has: { label: "Has", controls: tags, part: tagPart },
  no: { label: "Has no", controls: tags, part: tagPart },
  only: { label: "Has only", controls: tags, part: tagPart },
  count: {
    label: "How many",
    start: { how: "min", count: "2" },
    controls: (row, changed) => [
      select("Comparison", HOW_MANY, row.how, (how) => changed((row.how = how))),
      field(row, "count", changed, { type: "number", min: 0, max: 1000, required: true, "aria-label": "Number" }),
      tags(row, changed),
    ],
    part: countPart,
  },
  taken: {
    label: "Taken",
    controls: (row, changed) =>
      ["from", "to"].map((end) => h("label", null, end, field(row, end, changed, { type: "date", max: "9999-12-31" }))),
    part: ({ from, to }) => (from || to) && { kind: "taken", since: from || null, until: to || null },
  },
  colour: {
    label: "Colour",
    start: { colour: "red", share: 20 },
    controls: (row, changed) => [
      select("Colour", Object.fromEntries(COLOURS.map((one) => [one, one])), row.colour, (one) =>
        changed((row.colour = one)),
      ),
      slider(
        "Share",
        row.share,
        { min: 1, max: 100 },
        (share) => `${share}% or more`,
        (share) => changed((row.share = share)),
      ),
    ],
    part: (row) => ({ kind: "colour", text: row.colour, share: row.share / 100 }),
  },
  caption: {
    label: "Caption has",
    controls: (row, changed) => field(row, "words", changed, { "aria-label": "Words" }),
    part: (row) => row.words && { kind: "caption", text: row.words },
  },
  path: {
    label: "File name has",
    controls: (row, changed) => field(row, "part", changed, { "aria-label": "Part of its name or folder" }),
    part: (row) => row.part && { kind: "path", text: row.part },
  },
  like: { label: "Looks like", controls: likeControls, part: likePart },
};
