// Complete pictures in which a model is sure of something that has no tag.

import { get } from "../api.js";
import { h } from "../dom.js";
import { rememberTrail } from "../picture/trail.js";
import { counted } from "../words.js";
import { tile } from "./tile.js";

export async function likelyMistakes() {
  const { mistakes, total } = await get("/mistakes");
  const pictures = [...Map.groupBy(mistakes, (one) => one.document_id)];
  const items = pictures.map(([id, [{ document }]]) => ({ id, picture: id, name: document, kind: "document" }));
  const seen = (some) => [...new Set(some.map((one) => one.class_name))].join(", ");
  return (
    total > 0 &&
    h(
      "section.card.copies.mistakes",
      { "aria-label": "Likely mistakes", onclick: () => rememberTrail(items) },
      h("h2", null, counted(total, "likely mistake"), total > mistakes.length && ", the surest first"),
      h("p.muted", null, "A model is sure of something that these pictures are said not to show."),
      h(
        "ul.grid",
        null,
        items.map((item, at) => tile(item, null, h("small.muted.path", null, seen(pictures[at][1])))),
      ),
    )
  );
}
