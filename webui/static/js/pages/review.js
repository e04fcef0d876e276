// Settling a query's unknowns one key at a time, the likeliest first.

import { address, get } from "../api.js";
import { onChange, save } from "../changes.js";
import { empty, fill, h, heading, latest, refill } from "../dom.js";
import { bindKeys } from "../keys.js";
import { Viewport } from "../picture/viewport.js";
import { go } from "../router.js";
import { searchAddress } from "../search/state.js";
import { likelyMistakes } from "../widgets/mistakes.js";
import { queryBox } from "../widgets/querybox.js";
import { pictureAddress } from "../widgets/tile.js";
import { counted, fileName, number, sentence } from "../words.js";

const SUGGESTED = 12;

export function mountReview(root, signal) {
  let leaving = new AbortController();
  signal.addEventListener("abort", () => leaving.abort());
  return (parameters) => {
    leaving.abort();
    leaving = new AbortController();
    const q = parameters.get("q");
    return q ? new Review(root, q, parameters.get("things"), leaving.signal).advance() : choose(root);
  };
}

async function choose(root) {
  const vocabulary = get("/classes").then(({ classes }) => classes);
  const box = queryBox({
    pictures: () => true,
    placeholder: "A class, a name or a query",
    action: "Start",
    onSearch: ({ q }) => q && go(address("/review", { q })),
  });
  const common = h("div.row");
  fill(
    root,
    h(
      "div.narrow",
      null,
      heading(
        "Review",
        "Take what a search leaves unknown and settle it one key at a time, the likeliest pictures first.",
      ),
      box.form,
      box.note,
      common,
    ),
  );
  const top = (await vocabulary).toSorted((one, other) => other.pictures - one.pictures).slice(0, SUGGESTED);
  const link = ({ name, query }) => h("a.button.chip", { href: address("/review", { q: query }) }, name);
  fill(common, top.length > 0 && h("span.muted", null, "Or look for more of"), top.map(link));
  common.after((await likelyMistakes()) || "");
}

class Review {
  skipped = new Set();
  /** What is on show. While it is null, keys do nothing: each answers exactly the question that was seen. */
  asked = null;

  constructor(root, q, things, signal) {
    Object.assign(this, { root, q, things, signal });
    onChange(
      ({ undo, elsewhere }) => (undo || elsewhere || !this.answering) && this.advance(undo?.item ?? this.item),
      signal,
    );
    bindKeys(
      "Review",
      [
        [["Y"], "True", () => this.answer(true)],
        [["N"], "False", () => this.answer(false)],
        [["S", "ArrowRight"], "Skip", () => this.skip()],
        [["O"], "Open the picture", () => this.item?.picture && go(pictureAddress(this.item))],
      ],
      signal,
    );
  }

  ask = (more) => get("/search", { q: this.q, show: "unknown", pictures: !this.things, ...more });

  async question(item) {
    const [question] = await get(`/items/${item.id}/questions`, { q: this.q });
    return (
      question && { item, question, pixels: await Viewport.fetch((item.kind === "thing" && item.picture) || item.id) }
    );
  }

  /** Stays with an item until all of its conditions are settled. */
  async find(current) {
    const again = current && (await this.question(current));
    if (again) return { ...again, counts: (await this.ask({ limit: 0 })).counts };
    const limit = Math.min(500, this.skipped.size + 10);
    for (let offset = 0; ; offset += limit) {
      const { items, counts } = await this.ask({ sort: "likely", offset, limit });
      for (const item of items.filter(({ id }) => !this.skipped.has(id))) {
        const found = await this.question(item);
        if (found || this.signal.aborted) return { ...found, counts };
        this.skipped.add(item.id);
      }
      if (items.length < limit) return { counts };
    }
  }

  advance = latest(
    (current) => (this.wait(), this.find(current)),
    (found) => this.signal.aborted || this.show(found),
  );

  wait() {
    this.asked = null;
    this.root.firstChild?.setAttribute("aria-busy", true);
  }

  async answer(holds) {
    const { asked, item } = this;
    if (!asked) return;
    this.wait();
    this.answering = true;
    await save("POST", `/items/${item.id}/answers`, { condition: asked.condition, holds }, { item });
    this.answering = false;
    await this.advance(item);
  }

  skip() {
    if (!this.asked) return;
    this.skipped.add(this.item.id);
    this.advance(null);
  }

  show({ item, question, pixels, counts }) {
    Object.assign(this, { item, asked: question });
    const results = searchAddress({ q: this.q, things: this.things });
    if (!item) return fill(this.root, finished(counts, results));
    const key = (label, cap, kind, onclick) =>
      h(`button.${kind}`, { type: "button", "data-key": cap, onclick }, label, h("kbd", null, cap));
    const subject = item.kind === "document" ? "this picture" : item.kind === "region" ? "this" : fileName(item.name);
    return refill(
      this.root,
      h(
        "div.review",
        { "aria-busy": "false" },
        h("header", null, h("a", { href: results, title: "Show the results" }, h("code", null, this.q)), tally(counts)),
        h("figure", null, Object.assign(pixels, { alt: item.name })),
        h(
          "footer",
          null,
          h(
            "p.muted",
            null,
            h("a", { href: item.picture && pictureAddress(item) }, fileName(item.name)),
            " · Is this true?",
          ),
          h("h1", { "aria-live": "polite" }, sentence(`${subject} ${question.words}`)),
          h(
            "div.answers",
            null,
            key("True", "Y", "yes", () => this.answer(true)),
            key("False", "N", "no", () => this.answer(false)),
            key("Skip", "S", "skip", () => this.skip()),
          ),
          h(
            "p.muted.told",
            null,
            "Records this or its opposite, and nothing else: ",
            h("code", null, question.statement),
          ),
        ),
      ),
    );
  }
}

function tally({ yes, no, unknown }) {
  const parts = Object.entries({ yes, no, unknown });
  return h(
    "div.tally",
    null,
    h("span.muted", null, `${number(yes)} yes · ${number(no)} no · ${number(unknown)} to go`),
    h(
      "div.meter",
      null,
      parts.map(([kind, count]) => h(`span.${kind}`, { style: { "flex-grow": count } })),
    ),
  );
}

function finished({ unknown, undecided }, results) {
  const rest = `${counted(unknown, "result")} stayed unknown: skipped, or waiting for a likeness to be measured.`;
  return empty(
    "Nothing is left to review",
    h("p", null, unknown ? rest : !undecided && "Every picture has a definite answer."),
    undecided > 0 && h("p", null, `${counted(undecided, "result")} stayed undecided; the results say why.`),
    h("a.button.primary", { href: results }, "Show the results"),
  );
}
