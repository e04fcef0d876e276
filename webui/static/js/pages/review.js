// @ts-check
// Settling a search's unknowns one key at a time, the likeliest first.

import { get, refusal } from "../api.js";
import { onChange, save } from "../changes.js";
import { button, empty, fill, h, heading, latest, refill } from "../dom.js";
import { bindKeys } from "../keys.js";
import { rememberTrail } from "../picture/trail.js";
import { Viewport } from "../picture/viewport.js";
import { go } from "../router.js";
import { current, resolve, searchAddress } from "../search/state.js";
import { likelyMistakes } from "../widgets/mistakes.js";
import { queryBox } from "../widgets/querybox.js";
import { pictureAddress } from "../widgets/tile.js";
import { counted, fileName, number, sentence } from "../words.js";

/** @import { Item } from "../api.js" */
/** @import { Asked } from "../search/state.js" */
/** @typedef {Record<string, number>} Counts */
/** @typedef {{ item: Item, condition: string, words: string, statement: string, pixels: HTMLImageElement }} Question */
/** @typedef {{ question?: Question, counts?: Counts, failure?: string }} Found */

const SUGGESTED = 12;

/** @type {import("../router.js").Mount} */
export function mountReview(root, signal) {
  let leaving = new AbortController();
  signal.addEventListener("abort", () => leaving.abort());
  return async () => {
    leaving.abort();
    leaving = new AbortController();
    const [search, own] = [current(), leaving.signal];
    if (!search.words && !search.parts.length && !search.file) return choose(root);
    const asked = await resolve(search);
    return own.aborted || new Review(root, asked, own).advance();
  };
}

/** @param {HTMLElement} root */
async function choose(root) {
  const box = queryBox({ action: "Start", onSearch: (words) => words && go(searchAddress({ words }, "/review")) });
  const common = h("div.row");
  const about = "Take what a search leaves unknown and settle it one key at a time, the likeliest pictures first.";
  fill(root, h("div.narrow", null, heading("Review", about), box.form, box.note, common));
  /** @type {{ classes: { name: string, query: string, pictures: number }[] }} */
  const { classes } = await get("/classes");
  const top = classes.toSorted((one, other) => other.pictures - one.pictures).slice(0, SUGGESTED);
  const links = top.map(({ name, query }) =>
    h("a.button.chip", { href: searchAddress({ q: query }, "/review") }, name),
  );
  fill(common, top.length > 0 && h("span.muted", null, "Or look for more of"), links);
  common.after((await likelyMistakes()) || "");
}

class Review {
  skipped = new Set();
  answering = false;
  /** @type {Item | undefined} */
  item;
  /** @type {Question | undefined} Without one, keys do nothing: each answers exactly the question that was seen. */
  question;

  /**
   * @param {HTMLElement} root
   * @param {Asked} asked
   * @param {AbortSignal} signal
   */
  constructor(root, asked, signal) {
    this.root = root;
    this.asked = asked;
    this.signal = signal;
    onChange(
      ({ undo, elsewhere }) => (undo || elsewhere || !this.answering) && this.advance(undo?.item ?? this.item),
      signal,
    );
    const bindings = [
      [["Y"], "True", () => this.answer(true)],
      [["N"], "False", () => this.answer(false)],
      [["S", "ArrowRight"], "Skip", () => this.skip()],
      [
        ["O"],
        "Open the picture",
        () =>
          root.querySelector("footer a")?.dispatchEvent(new MouseEvent("click", { bubbles: true, cancelable: true })),
      ],
    ];
    bindKeys("Review", bindings, signal);
  }

  /** @param {import("../api.js").Fields} window */
  unknown = (window) => get("/search", { ...this.asked.request, show: "unknown", sort: "likely", ...window });

  /** @type {(item: Item) => Promise<Question | undefined>} */
  async questionOn(item) {
    const [first] = await get(`/items/${item.id}/questions`, { q: this.asked.written.q });
    return (
      first && { ...first, item, pixels: await Viewport.fetch((item.kind === "thing" && item.picture) || item.id) }
    );
  }

  /**
   * Stays with an item until all of its conditions are settled.
   * @type {(begun?: Item) => Promise<Found>}
   */
  async find(begun) {
    const again = begun && (await this.questionOn(begun));
    if (again) return { question: again, counts: (await this.unknown({ limit: 0 })).counts };
    const limit = Math.min(500, this.skipped.size + 10);
    for (let offset = 0; ; offset += limit) {
      const { items, counts } = await this.unknown({ offset, limit });
      for (const item of items) {
        const question = this.skipped.has(item.id) ? undefined : await this.questionOn(item);
        if (question || this.signal.aborted) return { question, counts };
        this.skipped.add(item.id);
      }
      if (items.length < limit) return { counts };
    }
  }

  advance = latest(
    (/** @type {Item | undefined} */ begun) => {
      this.wait();
      this.item = begun;
      return this.find(begun).catch((error) => ({ failure: refusal(error).message }));
    },
    (/** @type {Found} */ found) => this.signal.aborted || this.show(found),
  );

  wait() {
    this.question = undefined;
    this.root.firstElementChild?.setAttribute("aria-busy", "true");
  }

  /** @param {boolean} holds */
  async answer(holds) {
    if (!this.question) return;
    const { item, condition } = this.question;
    this.wait();
    this.answering = true;
    await save("POST", `/items/${item.id}/answers`, { condition, holds }, { item });
    this.answering = false;
    await this.advance(item);
  }

  skip() {
    if (!this.question) return;
    this.skipped.add(this.question.item.id);
    this.advance();
  }

  /** @param {Found} found */
  show({ question, counts = {}, failure }) {
    const results = searchAddress(this.asked.search);
    if (failure) {
      const again = button("Try again", () => this.advance(this.item), "primary");
      fill(this.root, empty("Review cannot go on", h("p", null, sentence(failure)), again));
      return again.focus();
    }
    [this.question, this.item] = [question, question?.item];
    if (!question) return fill(this.root, finished(counts, results));
    const title = h("a", { href: results, title: "Show the results" }, this.asked.written.text || "The results");
    const figure = h("figure", null, Object.assign(question.pixels, { alt: question.item.name }));
    return refill(
      this.root,
      h("div.review", { "aria-busy": "false" }, h("header", null, title, tally(counts)), figure, this.footer(question)),
    );
  }

  /** @param {Question} question */
  footer({ item, words, statement }) {
    /** @type {(label: string, cap: string, kind: string, onclick: () => unknown) => HTMLElement} */
    const key = (label, cap, kind, onclick) =>
      h(`button.${kind}`, { type: "button", "data-key": cap, onclick }, label, h("kbd", null, cap));
    const subject = item.kind === "document" ? "this picture" : item.kind === "region" ? "this" : fileName(item.name);
    const name = h(
      "a",
      { href: item.picture && pictureAddress(item), onclick: () => rememberTrail([item]) },
      fileName(item.name),
    );
    return h(
      "footer",
      null,
      h("p.muted", null, name, " · Is this true?"),
      h("h1", { "aria-live": "polite" }, sentence(`${subject} ${words}`)),
      h(
        "div.answers",
        null,
        key("True", "Y", "yes", () => this.answer(true)),
        key("False", "N", "no", () => this.answer(false)),
        key("Skip", "S", "skip", () => this.skip()),
      ),
      h("p.muted.told", { title: statement }, "This records the sentence or its opposite, and nothing else."),
    );
  }
}

/** @param {Counts} counts */
function tally({ yes, no, unknown }) {
  const shares = Object.entries({ yes, no, unknown }).map(([kind, count]) =>
    h(`span.${kind}`, { style: { "flex-grow": count } }),
  );
  const text = `${number(yes)} yes · ${number(no)} no · ${number(unknown)} to go`;
  return h("div.tally", null, h("span.muted", null, text), h("div.meter", null, shares));
}

/** @type {(counts: Counts, results: string) => HTMLElement} */
function finished({ unknown, undecided }, results) {
  const rest = `${counted(unknown, "result")} stayed unknown: skipped, or waiting for a likeness to be measured.`;
  return empty(
    "Nothing is left to review",
    h("p", null, unknown ? rest : !undecided && "Every picture has a definite answer."),
    undecided > 0 && h("p", null, `${counted(undecided, "result")} stayed undecided; the results say why.`),
    h("a.button.primary", { href: results }, "Show the results"),
  );
}
