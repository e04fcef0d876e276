// A refused change: what clashes, and the way out.

import { button, h } from "../dom.js";
import { ask, showDialog } from "./dialog.js";

const UNTAGGED =
  "If it is there, give it a tag first: with “Tag it” beside the picture, or by selecting many and choosing “Tag…”.";

/**
 * Resolves to the statement to take back while trying again, or to null.
 * @param {Record<string, any>} refusal
 */
export function showClash({ clash, remedy, untagged }) {
  let chosen = null;

  function row({ sentence, statement, retract, reopens }) {
    const choose = () => ((chosen = retract), dialog.close());
    const verb = reopens ? "Reopen" : "Take back";
    const way = retract
      ? button(`${verb} and try again`, choose)
      : retract === null && h("small.badge", null, "your change");
    return h("li", null, h("span", { title: statement }, sentence), way);
  }

  const dialog = showDialog(
    "That contradicts what is known",
    h("p.muted", null, "Nothing was changed. These cannot all be true:"),
    h("ul.clash", null, clash.map(row)),
    untagged && h("p", null, UNTAGGED),
    !clash.some((one) => one.retract) && h("p", null, remedy),
    h(
      "div.buttons",
      null,
      button("Leave things as they are", () => dialog.close(), "primary", { autofocus: true }),
    ),
  );
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(chosen)));
}

/** Resolves to whether the later changes, given in words, are to be undone too. */
export const showBuiltOn = (later) =>
  ask({
    title: "Later changes build on this one",
    note: "Nothing was undone. It can only go together with these, and with whatever builds on them:",
    content: h(
      "ul.reasons",
      null,
      later.map((sentence) => h("li", null, sentence)),
    ),
    action: "Undo them together",
    submit: () => true,
  });
