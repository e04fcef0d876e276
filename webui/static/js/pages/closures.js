// @ts-check
// All that has been said to be complete, and reopening it.

import { get } from "../api.js";
import { onChange, save } from "../changes.js";
import { button, debounced, empty, fill, h, heading } from "../dom.js";
import { rememberTrail } from "../picture/trail.js";
import { ask } from "../widgets/dialog.js";
import { folded, growingList, staying } from "../widgets/growing.js";
import { tile } from "../widgets/tile.js";
import { counted, number } from "../words.js";

/** @typedef {{ number: number, sentence: string, subjects: number, pictures: number }} Closure */

const unfolded = new Set();

/** @param {Closure} closure */
const reopenAll = ({ number, sentence, pictures }) =>
  ask({
    title: `Reopen ${counted(pictures, "picture")}`,
    note: `This takes back “${sentence}” No tag is removed, and answers that rested on it become unknown.`,
    action: "Reopen",
    submit: () => save("DELETE", "/closures", { number }),
  });

/** @param {Closure} closure */
function subjects({ number }) {
  /** @param {import("../api.js").Item} item */
  function row(item) {
    const reopen = () => save("DELETE", "/closures", { number, id: item.id });
    const made = tile(item, null, button("Reopen", reopen, "link", { "aria-label": `Reopen ${item.name}` }));
    made.addEventListener("click", () => rememberTrail([item]));
    return made;
  }
  return growingList(
    "ul.grid.small-tiles",
    async (window) => (await get("/closures/subjects", { number, ...window })).items,
    row,
  );
}

/** @param {Closure} closure */
function row(closure) {
  const { sentence, pictures } = closure;
  const reach = closure.subjects
    ? counted(pictures, "picture")
    : `The whole collection: ${counted(pictures, "picture")}`;
  const which =
    closure.subjects > 0 && folded(`List the ${number(closure.subjects)} that this is said of`, subjects(closure));
  return h(
    "li",
    { "aria-label": sentence },
    h("div", null, h("span", null, sentence), h("p.muted", null, reach)),
    button("Reopen…", () => reopenAll(closure), "small", { "data-key": closure.number }),
    which && staying(which, unfolded, closure.number),
  );
}

/** @type {import("../router.js").Mount} */
export function mountClosures(root, signal) {
  const filter = h("input.filter", {
    type: "search",
    placeholder: "Filter, such as by a class",
    "aria-label": "Filter",
  });
  const list = growingList(
    "ul.lines.card",
    async (window) => (await get("/closures", { containing: filter.value.trim(), ...window })).closures,
    row,
    () => empty(filter.value ? "None has these words" : "Nothing is marked complete"),
  );
  filter.addEventListener("input", debounced(list.reload, 200));
  const about = "All that has been said to be complete. This is what lets a search answer no for a missing tag.";
  fill(root, h("div.narrow", null, heading("Completeness", about), filter, list.element));
  onChange(list.reload, signal);
  return list.reload;
}
