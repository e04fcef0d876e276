// @ts-check
// What an index run found, and the pictures whose files it did not find.

import { get } from "../api.js";
import { save } from "../changes.js";
import { button, h } from "../dom.js";
import { rememberTrail } from "../picture/trail.js";
import { ask } from "../widgets/dialog.js";
import { folded, growingList, staying } from "../widgets/growing.js";
import { tile } from "../widgets/tile.js";
import { counted, fileName, number, sentence, when } from "../words.js";

/** @import { Item } from "../api.js" */
/** @typedef {{ reason: string, skipped: boolean, count: number }} Reason */
/**
 * @typedef {object} Run
 * @property {string} id
 * @property {string} started
 * @property {string[]} folders
 * @property {boolean} finished
 * @property {string | null} error
 * @property {Record<string, number>} counts
 * @property {Reason[]} reasons
 */

const unfolded = new Set();

/** @param {Run} run */
function outcome({ finished, error, counts }) {
  if (!finished) return h("p.problem", null, error ? sentence(error) : "It has not finished.");
  const parts = Object.entries(counts).flatMap(([what, count]) => (count ? `${number(count)} ${what}` : []));
  return h("p", null, sentence(parts.join(", ") || "nothing had changed"));
}

/** @param {Run} run */
export function runReport(run) {
  /** @type {(reason: Reason, at: number) => HTMLElement} */
  const group = ({ reason, skipped, count }, at) => {
    const files = growingList(
      "ul.files",
      (window) => get("/indexing/files", { run: run.id, reason: at, ...window }),
      (/** @type {{ path: string, reason: string }} */ file) =>
        h("li", null, file.path, file.reason !== reason && h("span.muted", null, `: ${file.reason}`)),
    );
    const summary = `${counted(count, "file")} ${skipped ? "skipped" : "with a warning"}: ${reason}`;
    return staying(folded(summary, files), unfolded, `${run.id} ${at}`);
  };
  const title = h("p.muted.path", null, `${when(run.started)} · ${run.folders.join(", ")}`);
  return h("li.run", null, h("div", null, title, outcome(run), run.reasons.map(group)));
}

const OTHER_TAGS = { keep: "Stop if it has tags of its own", discard: "Drop its own tags" };

/** @param {Item} item */
const relink = ({ id, name }) =>
  ask({
    title: `Where is ${fileName(name)} now?`,
    note: "Index the folder that holds it, and then name it here. It gets all the tags of the missing picture.",
    fields: [
      { label: "The picture", kinds: ["individual"], pictures: true, placeholder: "Its file name" },
      { label: "If that one is tagged too", options: OTHER_TAGS },
    ],
    action: "Relink",
    submit: (/** @type {string} */ to, /** @type {string} */ tags) =>
      save("POST", `/pictures/${id}/relink`, { to, discard: tags === "discard" }),
  });

/** @type {(what: string, fields: import("../api.js").Fields) => unknown} */
const forget = (what, fields) =>
  ask({
    title: `Forget ${what}`,
    note: "The tags go too. If a drive is only unplugged, plug it in and index again instead.",
    action: "Forget",
    submit: () => save("DELETE", "/missing", fields),
  });

/** @param {Item} item */
function missingTile(item) {
  const actions = [
    button("Relink…", () => relink(item), "link"),
    button("Forget…", () => forget(item.name, { id: item.id }), "link"),
  ];
  const made = tile(item, null, actions);
  made.addEventListener("click", () => rememberTrail([item]));
  return made;
}

/** @param {{ name: string, missing: number }} folder */
export function missingPictures({ name: folder, missing }) {
  const list = growingList(
    "ul.grid.small-tiles",
    async (window) => (await get("/missing", { folder, ...window })).items,
    missingTile,
  );
  const all = counted(missing, "missing picture");
  list.element.append(button("Forget them all…", () => forget(all, { folder }), "small.danger"));
  return staying(folded(all, list), unfolded, folder);
}
