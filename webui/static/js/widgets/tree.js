// The classes as a tree with counts. Only open branches are built, so a large vocabulary stays quick.

import { h, iconButton, refill } from "../dom.js";
import { number } from "../words.js";

const MOST = 300;
const OPEN_UP_TO = 25;

export function classTree(label, choose) {
  const toggled = new Set();
  const filter = h("input", {
    type: "search",
    placeholder: "Filter classes",
    "aria-label": "Filter classes",
    oninput: draw,
  });
  const list = h("ul.tree", { "aria-label": label });
  let classes = [];
  let below = new Map();
  let chosen = null;

  const isOpen = (name) => toggled.has(name) !== classes.length <= OPEN_UP_TO;

  function toggle(name) {
    if (!toggled.delete(name)) toggled.add(name);
    draw();
  }

  function branch(entry, flat) {
    const children = (!flat && below.get(entry.name)) || [];
    const open = children.length > 0 && isOpen(entry.name);
    const twist = iconButton("right", `Kinds of ${entry.name}`, () => toggle(entry.name), {
      "aria-expanded": `${open}`,
    });
    const attributes = { type: "button", "data-key": entry.name, "aria-current": `${entry.name === chosen}` };
    const name = h(
      "button.entry",
      { ...attributes, onclick: () => choose(entry) },
      h("span", null, entry.name),
      h("small", null, number(entry.pictures), !entry.exact && "+"),
    );
    return h(
      "li",
      null,
      h("div", null, children.length ? twist : h("span.leaf"), name),
      open && h("ul", null, some(children)),
    );
  }

  function some(entries, flat) {
    const more = entries.length > MOST && h("li.muted", null, `${number(entries.length - MOST)} more; use the filter`);
    return [entries.slice(0, MOST).map((entry) => branch(entry, flat)), more];
  }

  function draw() {
    const wanted = filter.value.trim().toLowerCase();
    const matches = (entry) => [entry.name, ...entry.synonyms].some((one) => one.toLowerCase().includes(wanted));
    const top = wanted ? classes.filter(matches) : (below.get(null) ?? []);
    const none = wanted ? "No class matches." : "No classes yet. Tagging a picture makes one.";
    refill(list, top.length ? some(top, wanted) : h("li.muted", null, none));
  }

  function show(all, current = null) {
    [classes, below] = [all, new Map()];
    for (const entry of all) {
      for (const parent of entry.parents.length ? entry.parents : [null]) {
        if (!below.has(parent)) below.set(parent, []);
        below.get(parent).push(entry);
      }
    }
    const parent = (name) => all.find((entry) => entry.name === name)?.parents[0];
    for (let name = parent(current); name; name = parent(name)) if (!isOpen(name)) toggle(name);
    chosen = current;
    draw();
  }

  return { element: h("div.classes", null, filter, list), show };
}
