// The answer to `select` or `ask`, a page at a time.

import { get, thumbnail } from "../api.js";
import { button, empty, fill, h, latest, refill } from "../dom.js";
import { pictureAddress } from "../widgets/tile.js";
import { counted, fileName, number, sentence } from "../words.js";
import { saveView } from "./summary.js";
import { tryLonger } from "./undecided.js";

const STEP = 100;

function cell({ text, item }) {
  if (!item?.picture) return h("td", null, text);
  const small = h("img", { loading: "lazy", decoding: "async", src: thumbnail(item.id), alt: "" });
  return h("td", null, h("a", { href: pictureAddress(item), title: text }, small, fileName(text)));
}

function body({ columns, count, rows }) {
  if (!count) return empty("Nothing is certain", h("p", null, "This is not a no: what is recorded may leave it open."));
  if (!columns.length) return empty("Yes", h("p", null, "This follows from what is recorded."));
  const head = columns.map((name) => h("th", { scope: "col" }, `?${name}`));
  const lines = rows.map((row) => h("tr", null, row.map(cell)));
  return h("div.rows", null, h("table", null, h("thead", null, h("tr", null, head)), h("tbody", null, lines)));
}

function refusal({ kind, message }, state, limits) {
  const said = h("p", null, kind === "language" ? "Mend the underlined part." : sentence(message));
  if (kind !== "undecided") return empty("This search cannot be answered", said);
  const whole = h("p", null, "A table has all of its rows or none. A narrower query may be settled.");
  return empty("Undecided", said, whole, tryLonger(state, message, limits));
}

export function resultTable(limits) {
  const element = h("div");
  let at = {};

  function draw({ page, error }, state, offset) {
    if (!state) return fill(element);
    if (error) return fill(element, refusal(error, state, limits));
    // An edit may have taken the last page away.
    if (offset && offset >= page.count) return load(state, 0);
    const turn = (label, to) => button(label, () => load(state, to), "", { disabled: to < 0 || to >= page.count });
    const paging = page.count > STEP && [
      h("span.muted", null, `${number(offset + 1)}–${number(offset + page.rows.length)}`),
      turn("Previous", offset - STEP),
      turn("Next", offset + STEP),
    ];
    const size = h("strong", { role: "status" }, page.columns.length > 0 && counted(page.count, "row"));
    const saving = button("Save view", () => saveView(state.q));
    const warnings = page.warnings.map((warning) => h("p.note.hint", null, sentence(warning)));
    return refill(element, h("div.toolbar", null, size, h("div.row", null, paging, saving)), warnings, body(page));
  }

  const load = latest(async (state, offset) => {
    const { q, timeout } = state ?? {};
    at = { q, offset };
    try {
      return q ? { page: await get("/select", { q, offset, limit: STEP, timeout }) } : {};
    } catch (error) {
      if (!error.kind) throw error;
      return { error };
    }
  }, draw);

  /** Takes a search; null empties it. The same query stays on its page. */
  return { element, show: (state) => load(state, state?.q === at.q ? at.offset : 0) };
}
