// @ts-check
// Groups of pictures that are copies of one another, shown while the server is still looking for more.

import { get } from "../api.js";
import { button, empty, fill, h, heading, refill } from "../dom.js";
import { rememberTrail } from "../picture/trail.js";
import { go } from "../router.js";
import { tile } from "../widgets/tile.js";
import { counted, number } from "../words.js";

/** @import { Item } from "../api.js" */
/** @typedef {{ size: number, items: Item[], missing: number[] }} Group */
/** @typedef {{ groups: Group[], count: number, finished: boolean, compared: number, pictures: number, unmeasured: number }} Found */

const STEP = 50;

/** @param {Group} group */
function card({ size, items, missing }) {
  const left = items.length - missing.length;

  /** @param {Item} item */
  function copy(item) {
    const isGone = missing.includes(item.id);
    const folder = item.name.slice(0, item.name.lastIndexOf("/") + 1);
    const about = h("small.muted.path", null, item.width && `${item.width} × ${item.height} · `, folder);
    const warning = isGone ? "Its file is gone" : left === 1 && "The only file left";
    const made = tile(item, null, about, warning && h("small.warning", null, warning));
    made.classList.toggle("gone", isGone);
    return made;
  }

  return h(
    "section.card.copies",
    { onclick: () => rememberTrail(items) },
    h("h2", null, counted(size, "picture"), size > items.length && `, of which the first ${items.length}`),
    h("ul.grid", null, items.map(copy)),
  );
}

/** @param {Found} found */
function standing({ count, finished, compared, pictures, unmeasured }) {
  const groups = counted(count, "group");
  const text = finished
    ? `${groups} among ${counted(pictures, "picture")}.`
    : `Still looking: ${groups} so far, among the first ${number(compared)} of ${counted(pictures, "picture")}.`;
  return [
    h(
      "p",
      null,
      text,
      unmeasured > 0 && ` This leaves out ${counted(unmeasured, "picture")} not read from a file yet.`,
    ),
    // The work grows with the pairs, not with the pictures.
    !finished && h("progress", { value: (compared / pictures) ** 2, "aria-label": "Comparing" }),
    !finished && h("p.muted", null, "It pauses when you leave this page, and goes on when you come back."),
  ];
}

/** @type {(found: Found, offset: number) => unknown} */
function paging({ count, groups }, offset) {
  /** @type {(label: string, to: number) => HTMLElement} */
  const turn = (label, to) =>
    button(label, () => go(`/duplicates?offset=${to}`), "", { disabled: to < 0 || to >= count });
  const span = `${number(offset + 1)}–${number(offset + groups.length)} of ${number(count)}`;
  return count > STEP && [turn("Previous", offset - STEP), turn("Next", offset + STEP), h("span.muted", null, span)];
}

/** @type {import("../router.js").Mount} */
export function mountDuplicates(root, signal) {
  const status = h("div.indexing.comparing", { role: "status" }, h("p", null, "Comparing the pictures…"));
  const [list, foot] = [h("div.groups"), h("div.row")];
  const about = "The same picture, resized or saved again. Closeup only lists them; it never deletes a file.";
  const none = empty("No duplicates", h("p", null, "Of the pictures compared, none is a copy of another."));
  fill(root, h("div.narrow.wide", null, heading("Duplicates", about), status, list, none, foot));
  none.hidden = true;
  let [looks, offset] = [0, 0];

  /**
   * A card that has not changed stays, with its thumbnails and the keyboard.
   * @param {Group[]} groups
   */
  function draw(groups) {
    groups.forEach((group, at) => {
      const [old, content] = [list.children[at], JSON.stringify(group)];
      if (old?.content === content) return;
      const made = Object.assign(card(group), { content });
      old ? old.replaceWith(made) : list.append(made);
    });
    while (list.children.length > groups.length) list.lastChild.remove();
  }

  /** Ends once something is on show, and goes on looking after that. */
  async function look() {
    const own = ++looks;
    /** @type {Found} */
    const found = await get("/duplicates", { offset, limit: STEP });
    if (own !== looks || signal.aborted) return;
    if (found.finished && offset > 0 && offset >= found.count) return void go("/duplicates", { replace: true });
    fill(status, standing(found));
    draw(found.groups);
    none.hidden = !found.finished || found.count > 0;
    refill(foot, paging(found, offset));
    if (!found.finished) look();
  }

  // The person may be back from deleting a copy in another window.
  addEventListener("focus", look, { signal });
  return (parameters) => {
    const wanted = Number(parameters.get("offset")) || 0;
    if (wanted !== offset) scrollTo(0, 0);
    offset = wanted;
    return look();
  };
}
