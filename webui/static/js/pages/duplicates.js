// Groups of pictures that are copies of one another.

import { get } from "../api.js";
import { button, empty, fill, h, heading } from "../dom.js";
import { rememberTrail } from "../picture/trail.js";
import { tile } from "../widgets/tile.js";
import { counted } from "../words.js";

const GROUPS_AT_ONCE = 50;
const MOST_SHOWN = 60;

function group(items) {
  const folder = (item) => item.name.slice(0, item.name.lastIndexOf("/") + 1);
  return h(
    "section.card.copies",
    { onclick: () => rememberTrail(null, items) },
    h("h2", null, counted(items.length, "picture"), items.length > MOST_SHOWN && `, of which the first ${MOST_SHOWN}`),
    h(
      "ul.grid",
      null,
      items.slice(0, MOST_SHOWN).map((item) => tile(item, null, h("small.muted.path", null, folder(item)))),
    ),
  );
}

export function mountDuplicates(root, signal) {
  const list = h("div.groups");
  const foot = h("div");
  fill(
    root,
    h(
      "div.narrow.wide",
      null,
      heading(
        "Duplicates",
        "The same picture, resized or saved again. Closeup only lists them; it never deletes a file.",
      ),
      list,
      foot,
    ),
  );

  async function scan(start) {
    const enough = list.children.length + GROUPS_AT_ONCE;
    let after = start;
    fill(foot, h("p.muted", { role: "status" }, "Comparing the pictures…"));
    while (after !== null && list.children.length < enough && !signal.aborted) {
      const found = await get("/duplicates", { after });
      list.append(...found.groups.map(group));
      ({ after } = found);
    }
    const none = !list.children.length && empty("No duplicates", h("p", null, "No picture is a copy of another."));
    fill(foot, after === null ? none : button("Look for more", () => scan(after)));
  }

  return () => (fill(list), scan(0));
}
