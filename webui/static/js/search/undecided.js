// What to say, and to offer, when the reasoner has given up.

import { h } from "../dom.js";
import { sentence } from "../words.js";
import { change } from "./state.js";

/** Only time can be had more of. The address keeps the longer limit, for the other tabs and pages of this search. */
export function tryLonger(state, reason, limits) {
  const longest = limits.longest_timeout;
  if (!reason.includes("ran out")) return null;
  if (Number(state.timeout) >= longest) return h("span", null, "That is this server's limit; try a narrower search.");
  function onclick({ currentTarget: control }) {
    Object.assign(control, { disabled: true, textContent: `Trying for up to ${longest} s…` });
    change({ show: state.show === "undecided" ? "yes" : state.show, timeout: longest }, { replace: true });
  }
  return h("button.small", { type: "button", onclick }, `Try for up to ${longest} s`);
}

export const undecidedNote = (state, reason, limits) =>
  h("p.note.hint", null, sentence(`some are undecided: ${reason}`), tryLonger(state, reason, limits));
