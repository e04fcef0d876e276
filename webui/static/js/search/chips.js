// @ts-check
// How the search was read: a chip for each condition, which can be removed or read in another way.

import { example } from "../api.js";
import { h, iconButton, select } from "../dom.js";
import { askInstead, NO_FILE } from "./state.js";

/** @import { Asked, Changes, Term } from "./state.js" */

/** @type {Record<string, string>} */
const SENSES = { class: "tag", person: "name", text: "words", quoted: "text", mixed: "", query: "" };
const senseOf = (/** @type {{ sense: string }} */ { sense }) => SENSES[sense] ?? sense;

/** @type {(label: string, without: Changes, ...content: unknown[]) => HTMLElement} */
const chip = (label, without, ...content) =>
  h(
    "li.fact.stated",
    { "aria-label": label },
    content,
    iconButton("close", `Remove “${label}”`, () => askInstead(without)),
  );

/** @param {Term} term */
function termChip(term) {
  const { label, words, choices } = term;
  const readings = [term, ...choices].map((one) => [senseOf(one), one.label].filter(Boolean).join(": "));
  /** @param {string} at */
  const choose = (at) => askInstead({ words: choices[Number(at) - 1].text });
  const content = choices.length
    ? select(`How to read “${words}”`, { ...readings }, "0", choose)
    : h("span", null, readings[0]);
  return chip(label, { words: term.rest }, content);
}

/** @param {Asked} asked */
export function chips({ search, written }) {
  const { parts, file, within, by } = search;
  const isOneQuery = parts.length === 1 && parts[0].kind === "query";
  const partChips = parts.map((part, at) => {
    const label = written.labels[at];
    return (
      label && !isOneQuery && chip(label, { parts: parts.filter((other) => other !== part) }, h("span", null, label))
    );
  });
  const limits = within.map((one) => one.replace(/:(?=[^:]*$)/, " within ")).join(", ");
  const like = by === "sketch" ? "like your sketch" : `like your file${limits && `: ${limits}`}`;
  return [
    written.terms.map(termChip),
    partChips,
    file && chip(like, NO_FILE, h("img", { src: example(file), alt: "" }), h("span", null, like)),
    written.ignored.length > 0 && h("li.muted.ignored", null, `Ignored: ${written.ignored.join(" ")}`),
  ];
}
