// @ts-check
// Where a file and a person have both changed something, and whose word is to hold.

import { get } from "../api.js";
import { onChange, save } from "../changes.js";
import { button, empty, fill, h, heading, refill } from "../dom.js";
import { ask } from "../widgets/dialog.js";
import { growingList } from "../widgets/growing.js";
import { counted } from "../words.js";

/** @typedef {{ id: string, name: string, field: string, ours: string | null, theirs: string | null, source: string }} Conflict */
/** @typedef {"ours" | "theirs"} Side */

/** @type {(ids: string[], keep: Side) => Promise<unknown>} */
const settle = (ids, keep) => save("POST", "/conflicts", { ids, keep });

/** @param {Conflict} conflict */
function row({ id, name, field, ours, theirs, source }) {
  /** @type {(keep: Side, who: string, value: string | null, action: string) => HTMLElement} */
  const side = (keep, who, value, action) =>
    h(
      "div",
      null,
      h("small.muted", null, who),
      value === null ? h("p.muted", null, "Nothing") : h("p", null, value),
      button(action, () => settle([id], keep), "small", { "data-key": `${keep} ${id}` }),
    );
  return h(
    "li",
    { "aria-label": `${name}: ${field}` },
    h("div", null, h("strong", null, name), ` · ${field}`),
    h(
      "div.sides",
      null,
      side("ours", "In Closeup", ours, "Keep this"),
      side("theirs", `In ${source}`, theirs, "Take this"),
    ),
  );
}

/** @param {[string, string[]]} group A source, and the ids of all its conflicts. */
function inBulk([source, ids]) {
  /** @type {(keep: Side, action: string, whose: string) => HTMLElement} */
  const all = (keep, action, whose) => {
    const title = `Settle ${counted(ids.length, "conflict")} with ${source}`;
    const note = `In each, what ${whose} says will hold.`;
    return button(`${action}…`, () => ask({ title, note, action, submit: () => settle(ids, keep) }), "small");
  };
  const count = h("div", null, `${counted(ids.length, "conflict")} with `, h("strong", null, source));
  return h(
    "li",
    null,
    count,
    all("ours", "Keep all of Closeup's", "Closeup"),
    all("theirs", "Take all of theirs", source),
  );
}

/** @type {import("../router.js").Mount} */
export function mountConflicts(root, signal) {
  const sources = h("ul.lines.card");

  /** @param {{ offset: number, limit: number }} window */
  async function fetchPart(window) {
    const { conflicts, by_source } = await get("/conflicts", window);
    refill(sources, Object.entries(by_source).map(inBulk));
    return conflicts;
  }

  const list = growingList("ul.lines.card", fetchPart, row, () => empty("No conflicts"));
  const about =
    "A file and a person have both changed these. Until you choose, the collection keeps the person's word.";
  fill(root, h("div.narrow.stack", null, heading("Conflicts", about), sources, list.element));
  onChange(list.reload, signal);
  return list.reload;
}
