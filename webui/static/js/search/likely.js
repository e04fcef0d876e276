// @ts-check
// Below a few yes, the unknown that are likeliest to match. Each takes one key to confirm or deny.

import { get } from "../api.js";
import { button, fill, h } from "../dom.js";
import { rememberTrail } from "../picture/trail.js";
import { tile } from "../widgets/tile.js";
import { settleBy, showWhy } from "../widgets/why.js";
import { number } from "../words.js";
import { link } from "./state.js";

/** @import { Item } from "../api.js" */
/** @import { Asked } from "./state.js" */

const FEW = 24;
const STEP = 24;
const ANSWERED = { yes: "Confirmed", no: "Denied" };

/** @param {() => boolean} seesPictures Whether the model that matches words with pictures is on. */
export function likelyUnknown(seesPictures) {
  const head = h("header");
  const list = h("ul.grid", { "aria-label": "Might match" });
  const more = button("Show more", () => extend());
  const element = h("section.likely", { hidden: true }, head, list, h("div.more", null, more));
  /** @type {Map<HTMLElement, Item>} */
  let shown = new Map();
  /** @type {Asked} */
  let asked;
  // The request for which those on show were fetched.
  let shownFor = "";

  /** @type {(guess: HTMLElement, verdict: "yes" | "no") => Promise<void>} */
  async function answer(guess, verdict) {
    const [item, own] = [shown.get(guess), asked];
    if (!item || shownFor !== JSON.stringify(own.request) || guess.dataset.answer || guess.ariaBusy === "true") return;
    guess.ariaBusy = "true";
    const rest = [...shown.keys()].slice([...shown.keys()].indexOf(guess) + 1);
    rest
      .find((other) => !other.dataset.answer)
      ?.querySelector("a")
      ?.focus({ preventScroll: guess.matches(":hover") });
    try {
      const ways = await get(`/items/${item.id}/settlements`, { q: own.request.q, closing: false });
      const fitting = ways.filter((/** @type {{ verdict: string }} */ way) => way.verdict === verdict);
      // If it could be so for several reasons, only the person knows which.
      const isPlain = fitting.length === 1 && fitting[0].condition;
      const given = await (isPlain ? settleBy(item, fitting[0], true) : showWhy(item, own.request, verdict));
      if (given) mark(guess, given);
    } finally {
      guess.ariaBusy = "false";
    }
  }

  /**
   * It stays in its place, so that the next key goes to the picture that the person is looking at.
   * @type {(guess: HTMLElement, verdict: "yes" | "no") => void}
   */
  function mark(guess, verdict) {
    guess.dataset.answer = verdict;
    fill(guess.querySelector(".decide"), h(`span.verdict.${verdict}`, null, ANSWERED[verdict]));
  }

  /** @param {Item} item */
  function guessTile(item) {
    /** @type {(verdict: "yes" | "no", label: string) => HTMLElement} */
    const decide = (verdict, label) =>
      button(label, () => answer(made, verdict), `small.${verdict}`, {
        "aria-label": `${label}: ${item.name}`,
        tabindex: -1,
      });
    const made = tile(item, null, h("div.decide", null, decide("yes", "Confirm"), decide("no", "Deny")));
    made.className = "guess";
    made.firstChild.addEventListener("click", () => rememberTrail([...shown.values()]));
    shown.set(made, item);
    return made;
  }

  /** @param {boolean} afresh */
  async function extend(afresh = false) {
    const own = asked;
    const open = afresh ? [] : [...shown.keys()].filter((guess) => !guess.dataset.answer);
    const limit = Math.min(500, open.length + STEP);
    const sort = own.search.file ? "similarity" : "likely";
    const { items, counts } = await get("/search", { ...own.request, show: "unknown", sort, limit });
    if (own !== asked) return;
    if (afresh) [shown, shownFor] = [new Map(), JSON.stringify(own.request)];
    const known = new Set([...shown.values()].map((item) => item.id));
    const tiles = items.filter((/** @type {Item} */ item) => !known.has(item.id)).map(guessTile);
    afresh ? fill(list, tiles) : list.append(...tiles);
    more.hidden = limit >= Math.min(500, counts.unknown);
  }

  /**
   * @param {Asked} search
   * @param {Record<string, number> | null} counts Null takes it away.
   * @param {boolean} reorder Otherwise those on show stay as they are, if the search is the same.
   */
  async function show(search, counts, reorder) {
    const afresh = reorder || shownFor !== JSON.stringify(search.request);
    asked = search;
    if (!counts || (afresh && (counts.yes >= FEW || !counts.unknown || search.search.show !== "yes"))) {
      shown = new Map();
      fill(list);
    } else if (afresh) {
      await extend(true);
    }
    if (search !== asked) return;
    element.hidden = !shown.size;
    const order = seesPictures()
      ? "The likeliest come first."
      : counts?.yes
        ? "Those that look like the matches come first."
        : "";
    const keys = [
      "Point at one and press ",
      h("kbd", null, "Y"),
      " if it matches, or ",
      h("kbd", null, "N"),
      " if not.",
    ];
    const all = link("a", { show: "unknown" }, `All ${number(counts?.unknown ?? 0)} unknown`);
    fill(
      head,
      h("h2", null, "Might match"),
      h("p.muted", null, `Nobody has confirmed these. ${order} `, keys, " ", all),
    );
  }

  /** @type {Element | null} */
  let pointedAt = null;
  list.addEventListener("pointermove", (/** @type {any} */ { target, movementX, movementY }) => {
    if (movementX || movementY) pointedAt = target.closest(".guess");
  });
  for (const type of ["pointerleave", "focusin"]) list.addEventListener(type, () => (pointedAt = null));

  /** @param {"yes" | "no"} verdict Of the one that the pointer or the keyboard went to last. */
  function answerChosen(verdict) {
    const guess = pointedAt ?? document.activeElement?.closest(".guess");
    return guess instanceof HTMLElement && answer(guess, verdict);
  }

  const focused = () => shown.get(/** @type {HTMLElement} */ (document.activeElement?.closest(".guess")));
  return { element, show, answerChosen, focused };
}
