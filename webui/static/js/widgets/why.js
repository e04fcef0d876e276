// Why one result is where it is.

import { get, thumbnail } from "../api.js";
import { save } from "../changes.js";
import { button, fill, h } from "../dom.js";
import { fileName, sentence } from "../words.js";
import { showDialog } from "./dialog.js";
import { pictureAddress } from "./tile.js";

const LEADS = {
  yes: "Yes, because:",
  no: "No, because:",
  unknown: "Unknown: what is recorded leaves it open.",
  undecided: "Undecided: it could not be settled.",
};

function likeness({ subject, name, distances }) {
  if (!name) return `${fileName(subject)} is not like the example.`;
  const measured = Object.entries(distances).map(([by, distance]) => `${distance.toFixed(2)} by ${by}`);
  return `${fileName(subject)} is like ${fileName(name)}${measured.length ? `, at a distance of ${measured.join(" and ")}` : ""}.`;
}

/** `asked` has the query `q`, and may have a `timeout`. */
export async function showWhy(item, asked, footnote) {
  const body = h("div", { "aria-live": "polite" }, h("p.muted", null, "Working it out…"), h("p.problem"));
  const dialog = showDialog(
    fileName(item.name),
    h("div.why", null, h("img", { src: thumbnail(item.id), alt: "" }), body),
  );
  const why = await get(`/items/${item.id}/why`, asked);
  const reasons = [...why.sentences, ...why.witnesses.map(likeness)];
  const open = why.verdict === "unknown" && why.statements.length > 0;
  const tell = async () => (await save("POST", "/tell", { statements: why.statements.join("\n") })) && dialog.close();
  const settled = why.verdict === "yes" || why.verdict === "no";
  fill(
    body,
    h(`p.verdict.${why.verdict}`, null, LEADS[why.verdict]),
    open && h("p", null, "It would be settled if you said:"),
    h(
      "ul.reasons",
      null,
      reasons.map((reason) => h("li", null, reason)),
    ),
    settled && !reasons.length && !why.note && h("p", null, "It follows from the query and the picture's own file."),
    [why.note, footnote].map((note) => note && h("p.muted", null, sentence(note))),
    why.statements.length > 0 &&
      h("details", null, h("summary", null, "As statements"), h("pre", null, why.statements.join("\n"))),
    h("p.problem"),
    h(
      "div.buttons",
      null,
      item.picture && h("a.button", { href: pictureAddress(item) }, "Open the picture"),
      open && button("That is so", tell),
    ),
  );
}
