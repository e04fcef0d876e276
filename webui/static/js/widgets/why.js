// @ts-check
// Why one result is where it is, and for an unknown the ways to settle it.

import { get, refusal, thumbnail } from "../api.js";
import { save } from "../changes.js";
import { button, fill, h } from "../dom.js";
import { rememberTrail } from "../picture/trail.js";
import { counted, fileName, sentence } from "../words.js";
import { ask, showDialog } from "./dialog.js";
import { pictureAddress } from "./tile.js";

/** @import { Item } from "../api.js" */
/** @typedef {"yes" | "no"} Verdict */
/** @typedef {{ verdict: Verdict, statements: string[], sentences: string[], pictures: number, condition: string | null }} Way */
/** @typedef {{ subject: string, name: string | null, distances: Record<string, number> }} Witness */
/** @typedef {{ verdict: string, statements: string[], sentences: string[], witnesses: Witness[], note: string }} Why */

/** @type {Record<string, string>} */
const LEADS = {
  yes: "Yes, because:",
  no: "No, because:",
  unknown: "Unknown: what is recorded leaves it open.",
  undecided: "Undecided: it could not be settled.",
};
const GIVES = { yes: "Makes it a Yes", no: "Makes it a No" };

/** @param {Witness} witness */
function likeness({ subject, name, distances }) {
  if (!name) return `${fileName(subject)} is not like the example.`;
  const measured = Object.entries(distances).map(([by, distance]) => `${distance.toFixed(2)} by ${by}`);
  return `${fileName(subject)} is like ${fileName(name)}${measured.length ? `, at a distance of ${measured.join(" and ")}` : ""}.`;
}

/**
 * Gives the answer that the item then has, or null if nothing was saved.
 * @param {Item} item
 * @param {Way} way
 * @param {boolean} tag Whether a class that is said to be there becomes a tag.
 */
export async function settleBy(item, { verdict, condition, statements }, tag) {
  const saving = condition
    ? save("POST", `/items/${item.id}/answers`, { condition, holds: true, tag }, { item })
    : save("POST", "/tell", { statements: statements.join("\n"), spare_crowds: true }, { item });
  return (await saving) && verdict;
}

/** @type {(way: Way, choose: (way: Way) => unknown) => HTMLElement} */
function wayRow(way, choose) {
  const { verdict, sentences, statements, pictures } = way;
  const reach = pictures > 1 && h("small.warning", null, ` · This speaks of ${counted(pictures, "picture")}.`);
  const said = h("p", { title: statements.join("\n") }, sentences.join(" "));
  const outcome = h(`small.verdict.${verdict}`, null, GIVES[verdict]);
  return h(
    "li",
    null,
    h("div", null, said, outcome, reach),
    button("That is so", () => choose(way), "small"),
  );
}

/** @param {Why} why */
function reasons({ verdict, sentences, witnesses, statements, note }) {
  const said = [...sentences, ...witnesses.map(likeness)];
  const isPlain = !said.length && !note && verdict !== "undecided";
  return [
    h(
      "ul.reasons",
      null,
      said.map((reason) => h("li", null, reason)),
    ),
    isPlain && h("p", null, "It follows from the query and the picture's own file."),
    statements.length > 0 &&
      h("details", null, h("summary", null, "As statements"), h("pre", null, statements.join("\n"))),
  ];
}

/**
 * Resolves when it is closed: to the item's new answer, if the person settled it.
 * @param {Item} item
 * @param {Record<string, any>} request Of the search.
 * @param {Verdict} [wanted] Offers only the ways to this answer.
 * @returns {Promise<Verdict | null>}
 */
export function showWhy(item, request, wanted) {
  const { q, file, within, timeout } = request;
  const keepPlace = () => rememberTrail([item], request);
  const body = h("div", { "aria-live": "polite" });
  const dialog = showDialog(
    fileName(item.name),
    h("div.why", null, h("img", { src: thumbnail(item.id), alt: "" }), body),
  );
  /** @type {Verdict | null} */
  let settled = null;

  /** @param {Way} way */
  async function choose(way) {
    const submit = () => settleBy(item, way, Boolean(wanted));
    const title = `Say this of ${counted(way.pictures, "picture")}?`;
    const note = `${way.sentences.join(" ")} That can change the answer of any search for each of them.`;
    settled = await (way.pictures > 1 ? ask({ title, note, action: "That is so", submit }) : submit());
    if (settled) dialog.close();
  }

  async function explain() {
    /** @type {Why} */
    const why = await get(`/items/${item.id}/why`, { q, file, within, timeout });
    const isOpen = why.verdict === "unknown";
    /** @type {Way[]} */
    const all = isOpen ? await get(`/items/${item.id}/settlements`, { q, timeout }) : [];
    const ways = all.filter((way) => way.verdict === (wanted ?? way.verdict));
    fill(
      body,
      h(`p.verdict.${why.verdict}`, null, LEADS[why.verdict]),
      ways.length > 0 && [
        h("p", null, "Is one of these true?"),
        h(
          "ul.lines.ways",
          null,
          ways.map((way) => wayRow(way, choose)),
        ),
      ],
      !isOpen && reasons(why),
      !ways.length && why.note && h("p.muted", null, sentence(why.note)),
      h("p.problem"),
      h(
        "div.buttons",
        null,
        item.picture && h("a.button", { href: pictureAddress(item), onclick: keepPlace }, "Open the picture"),
      ),
    );
    if (wanted) body.querySelector("button")?.focus();
  }

  function load() {
    fill(body, h("p.muted", null, "Working it out…"));
    explain().catch((error) =>
      fill(body, h("p.problem", null, sentence(refusal(error).message)), button("Try again", load)),
    );
  }

  load();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(settled)));
}
