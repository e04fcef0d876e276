// @ts-check
// The answer to `select` or `ask`, a page at a time.

import { get, refusal, thumbnail } from "../api.js";
import { button, empty, fill, h, refill } from "../dom.js";
import { rememberTrail } from "../picture/trail.js";
import { pictureAddress } from "../widgets/tile.js";
import { counted, fileName, number, sentence } from "../words.js";
import { change } from "./state.js";
import { saveView } from "./summary.js";
import { tryLonger } from "./undecided.js";

/** @typedef {{ text: string, item: import("../api.js").Item | null }} Cell */
/** @typedef {{ columns: string[], count: number, rows: Cell[][], warnings: string[] }} Table */

const STEP = 100;

/** @param {Cell} cell */
function cell({ text, item }) {
  if (!item?.picture) return h("td", null, text);
  const small = h("img", { loading: "lazy", decoding: "async", src: thumbnail(item.id), alt: "" });
  return h("td", null, h("a", { href: pictureAddress(item), title: text }, small, fileName(text)));
}

/** @param {Table} table */
function body({ columns, count, rows }) {
  if (!count) return empty("Nothing is certain", h("p", null, "This is not a no: what is recorded may leave it open."));
  if (!columns.length) return empty("Yes", h("p", null, "This follows from what is recorded."));
  const head = columns.map((name) => h("th", { scope: "col" }, `?${name}`));
  const lines = rows.map((row) => h("tr", null, row.map(cell)));
  const onclick = () => rememberTrail(rows.flat().flatMap((one) => one.item ?? []));
  return h("div.rows", { onclick }, h("table", null, h("thead", null, h("tr", null, head)), h("tbody", null, lines)));
}

/** @type {(table: Table, offset: number) => HTMLElement} */
function bar({ columns, count, rows }, offset) {
  /** @type {(label: string, to: number) => HTMLElement} */
  const turn = (label, to) => button(label, () => change({ offset: to }), "", { disabled: to < 0 || to >= count });
  const span = h("span.muted", null, `${number(offset + 1)}–${number(offset + rows.length)}`);
  const paging = count > STEP && [span, turn("Previous", offset - STEP), turn("Next", offset + STEP)];
  const size = h("strong", { role: "status" }, columns.length > 0 && counted(count, "row"));
  return h("div.toolbar", null, size, h("div.row", null, paging, button("Save view", saveView)));
}

/** @param {Record<string, number>} limits */
export function resultTable(limits) {
  const element = h("div");
  let loads = 0;

  /** @param {import("./state.js").Asked} asked */
  async function show({ search, written }) {
    const load = ++loads;
    const offset = Number(new URLSearchParams(location.search).get("offset")) || 0;
    try {
      /** @type {Table} */
      const table = await get("/select", { q: written.q, offset, limit: STEP, timeout: search.timeout });
      if (load !== loads) return;
      // An edit may have taken the last page away.
      if (offset && offset >= table.count) return void change({}, { replace: true });
      const warnings = table.warnings.map((warning) => h("p.note.hint", null, sentence(warning)));
      refill(element, bar(table, offset), warnings, body(table));
    } catch (error) {
      const { kind, message } = refusal(error);
      if (kind !== "undecided") throw error;
      const whole = h("p", null, "A table has all of its rows or none. A narrower query may be settled.");
      if (load === loads)
        fill(element, empty("Undecided", h("p", null, sentence(message)), whole, tryLonger(search, message, limits)));
    }
  }

  function clear() {
    loads += 1;
    fill(element);
  }

  return { element, show, clear };
}
