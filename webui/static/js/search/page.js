// @ts-check
// The search page: the box, its answer as a grid, and the vocabulary beside it.

import { get, refusal } from "../api.js";
import { onChange } from "../changes.js";
import { button, empty, fill, h, iconButton, latest, refill } from "../dom.js";
import { bindKeys } from "../keys.js";
import { recall, remember } from "../memory.js";
import { gettingStarted } from "../pages/folders.js";
import { rememberTrail } from "../picture/trail.js";
import { here } from "../router.js";
import { problem } from "../widgets/notices.js";
import { queryBox } from "../widgets/querybox.js";
import { tile } from "../widgets/tile.js";
import { classTree } from "../widgets/tree.js";
import { showWhy } from "../widgets/why.js";
import { sentence } from "../words.js";
import { builder } from "./builder.js";
import { chips } from "./chips.js";
import { keepFile, onDroppedFile } from "./example.js";
import { moveAmongTiles, resultGrid } from "./grid.js";
import { likelyUnknown } from "./likely.js";
import { seeingOffer } from "./seeing.js";
import { selection } from "./selection.js";
import { sketchPad } from "./sketch.js";
import { EVERYTHING } from "./starts.js";
import { askInstead, change, current, resolve } from "./state.js";
import { notes, nothingFound, starters, toolbar } from "./summary.js";
import { resultTable } from "./table.js";

/** @import { Item } from "../api.js" */
/** @import { Status } from "./conditions.js" */
/** @import { Asked } from "./state.js" */

const MOST_RESTORED = 2000;
const ARROWS = ["ArrowLeft", "ArrowRight", "ArrowUp", "ArrowDown"];

/** @type {import("../router.js").Mount} */
export function mountSearch(root, signal) {
  const page = get("/status").then(async (status) => {
    if (status.pictures || (await get("/search", { q: EVERYTHING.things, pictures: false, limit: 0 })).counts.yes) {
      return signal.aborted ? null : new SearchPage(root, status, signal);
    }
    fill(root, gettingStarted(status, signal));
    return null;
  });
  return async () => (await page)?.show();
}

/** @param {import("./state.js").Changes} question A new one keeps the file and the order, but not the marks. */
const askAnew = (question) => askInstead({ words: "", parts: [], good: [], bad: [], ...question });

/** @type {(item: Item, kind: "good" | "bad") => void} */
function mark(item, kind) {
  const search = current();
  const marks = { good: search.good.filter((id) => id !== item.id), bad: search.bad.filter((id) => id !== item.id) };
  if (!search[kind].includes(item.id)) marks[kind].push(item.id);
  change({ ...marks, sort: null });
}

class SearchPage {
  /** @type {Asked | null} What is on show. */
  asked = null;
  address = "";
  loads = 0;
  chips = h("ul.facts.chips", { "aria-label": "Conditions" });
  starters = h("div");
  bar = h("div.toolbar");
  notes = h("div.notes");
  nothing = h("div.nothing");
  tree = classTree("Vocabulary", (/** @type {{ query: string }} */ entry) => askAnew({ q: entry.query, things: null }));
  box = queryBox({
    things: () => current().things,
    onSearch: (words, isEdited) => (isEdited ? askAnew({ words }) : askInstead({})),
  });

  /**
   * @param {HTMLElement} root
   * @param {Status} status
   * @param {AbortSignal} signal
   */
  constructor(root, status, signal) {
    this.status = status;
    this.signal = signal;
    this.table = resultTable(status.limits);
    this.grid = resultGrid((...given) => this.tile(...given), signal);
    this.selection = selection(this.grid, status.limits, () => this.asked?.request);
    this.builder = builder(status);
    this.sketch = sketchPad(status.limits);
    this.seeing = seeingOffer(signal);
    this.likely = likelyUnknown(this.seeing.isOn);
    this.box.form.append(this.builder.toggle, this.sketch.toggle);
    const question = [
      this.box.form,
      this.box.note,
      this.chips,
      this.builder.element,
      this.sketch.element,
      this.starters,
    ];
    const answer = [this.table.element, this.bar, this.notes, this.nothing, this.grid.element];
    this.results = h(
      "section.results",
      null,
      question,
      answer,
      this.seeing.element,
      this.likely.element,
      this.selection.bar,
    );
    const isWide = matchMedia("(min-width: 900px)").matches;
    fill(root, h("details.side", { open: isWide }, h("summary", null, "Vocabulary"), this.tree.element), this.results);
    root.className = "with-side";
    this.listen();
    this.bind();
  }

  listen() {
    const { signal, status } = this;
    const keepPlace = () =>
      remember("results", { address: this.address, count: this.grid.items().length, id: this.grid.focused()?.id });
    signal.addEventListener("abort", keepPlace);
    addEventListener("pagehide", keepPlace, { signal });
    onChange((news) => news.refused || this.refresh(news), signal);
    /** @param {string} file */
    const rankBy = (file) => this.builder.add({ kind: "like", file, within: {} });
    onDroppedFile((file) => keepFile(file, status.limits).then(rankBy, problem), signal);
  }

  bind() {
    /** @typedef {(event: KeyboardEvent, key: string) => unknown} Action */
    /** @type {(action: (item: Item, event: KeyboardEvent) => unknown) => Action} */
    const focused = (action) => (event) => {
      const item = this.grid.focused() ?? this.likely.focused();
      return item ? action(item, event) : false;
    };
    const choose = focused(
      (item, { target, shiftKey }) =>
        target instanceof HTMLAnchorElement && item.kind === "document" && this.selection.toggle(item.id, shiftKey),
    );
    /** @type {[string[], string, Action][]} */
    const bindings = [
      [["/"], "Type a search", () => this.box.input.focus() ?? this.box.input.select()],
      [["1", "2", "3"], "Yes, Unknown, No", (_, key) => change({ show: ["yes", "unknown", "no"][Number(key) - 1] })],
      [ARROWS, "Move among the results", (_, key) => moveAmongTiles(this.results, key)],
      [
        ["Y", "N"],
        "Confirm, deny one that might match",
        (_, key) => this.likely.answerChosen(key === "Y" ? "yes" : "no"),
      ],
      [["W"], "Why?", focused((item) => this.why(item))],
      [["S"], "Looks like this", focused((item) => this.like(item))],
      [["G", "B"], "A good, a bad example", focused((item, { key }) => mark(item, /g/i.test(key) ? "good" : "bad"))],
      [[" "], "Select", (event, key) => Boolean(this.grid.focused()) && choose(event, key)],
      [["Ctrl+A"], "Select all", () => this.selection.all()],
      [["T"], "Tag the selected", () => this.selection.tag()],
      [["C"], "Mark the selected complete", () => this.selection.complete()],
      [["Escape"], "Select none", () => this.selection.clear()],
    ];
    bindKeys("Search", bindings, this.signal);
  }

  /** @param {Item} item */
  why = (item) => this.asked && showWhy(item, this.asked.request);

  /** @param {Item} item */
  like(item) {
    this.builder.addLike(item);
    scrollTo(0, 0);
  }

  /** @type {(item: Item, detail: string | undefined, matches: unknown) => HTMLElement} */
  tile(item, detail, matches) {
    /** @type {(kind: "good" | "bad", label: string) => HTMLElement} */
    const thumb = (kind, label) =>
      iconButton(kind, label, () => mark(item, kind), { "aria-pressed": `${current()[kind].includes(item.id)}` });
    const actions = h(
      "div.actions",
      null,
      button("Why?", () => this.why(item), "plain"),
      iconButton("similar", "Looks like this", () => this.like(item)),
      thumb("good", "Good: more like this"),
      thumb("bad", "Bad: less like this"),
    );
    const made = tile(item, detail, item.kind === "document" && this.selection.tick(item), actions, matches);
    made.firstChild.addEventListener("click", (/** @type {MouseEvent} */ event) => this.open(item, event));
    return made;
  }

  /** @type {(item: Item, event: MouseEvent) => void} */
  open(item, event) {
    // A click selects while some are selected; Enter always opens.
    if (item.kind === "document" && event.detail > 0 && (this.selection.active() || event.shiftKey)) {
      event.preventDefault();
      this.selection.toggle(item.id, event.shiftKey);
    } else rememberTrail(this.grid.items(), this.asked?.request);
  }

  async show() {
    const isSame = this.address === here();
    const left = recall("results");
    const back = !this.address && left?.address === here() ? left : { count: isSame ? this.grid.items().length : 0 };
    if (!this.address || isSame) this.loadVocabulary();
    if (!isSame) this.selection.clear();
    this.address = here();
    await this.load(back.count, true);
    // Someone who has begun to type meanwhile keeps the keyboard.
    if (back.id && !document.activeElement?.matches("input")) this.grid.focus(back.id);
    else if (!isSame && this.bar.getBoundingClientRect().top < 0) scrollTo(0, 0);
  }

  /** @param {import("../changes.js").News} news */
  refresh({ undo, redo, elsewhere }) {
    this.loadVocabulary();
    return this.load(this.grid.items().length, Boolean(undo || redo || elsewhere || this.likely.element.hidden));
  }

  loadVocabulary = latest(
    () => get("/classes"),
    (/** @type {{ classes: unknown[] }} */ { classes }) => this.tree.show(classes),
  );

  /**
   * @param {number} atLeast How many results to fetch.
   * @param {boolean} guessAfresh
   */
  async load(atLeast, guessAfresh) {
    const load = ++this.loads;
    const isLatest = () => load === this.loads && !this.signal.aborted;
    const typed = this.box.input.value;
    this.results.ariaBusy = "true";
    try {
      const asked = await resolve();
      if (!isLatest()) return;
      this.showQuestion(asked, typed !== this.box.input.value);
      await (asked.written.table ? this.showTable(asked) : this.showGrid(asked, atLeast, guessAfresh, isLatest));
    } catch (error) {
      if (isLatest()) this.showFailure(refusal(error));
    } finally {
      if (isLatest()) this.results.ariaBusy = "false";
    }
  }

  /** @type {(asked: Asked, isTyping: boolean) => void} */
  showQuestion(asked, isTyping) {
    const { search, written } = asked;
    this.box.show(written, isTyping || written.text === this.asked?.written.text);
    this.asked = asked;
    document.title = `${written.text || "All pictures"} · Closeup`;
    refill(this.chips, chips(asked));
    this.builder.show(asked);
    this.sketch.show(search);
  }

  /** @param {Asked} asked */
  showTable(asked) {
    this.clear();
    return this.table.show(asked);
  }

  /** @type {(asked: Asked, atLeast: number, guessAfresh: boolean, isLatest: () => boolean) => Promise<void>} */
  async showGrid(asked, atLeast, guessAfresh, isLatest) {
    const { search, written } = asked;
    const guessesWere = this.likely.element.offsetTop;
    const [page, views] = await Promise.all([
      this.grid.load(asked, Math.min(atLeast, MOST_RESTORED)),
      get("/views/queries"),
    ]);
    if (!page || !isLatest()) return;
    this.table.clear();
    fill(this.starters, !written.text && !search.file && starters(views));
    refill(this.bar, toolbar(asked, page, this.status.formats));
    fill(this.notes, notes(asked, page, views, this.status.limits));
    fill(this.nothing, !page.items.length && nothingFound(search, page.counts));
    this.seeing.element.hidden = !written.terms.length || !page.counts.unknown || search.show !== "yes";
    // A picture that was confirmed joins the grid above, and must not push the next one from under the pointer.
    const areInView = !guessAfresh && guessesWere < scrollY + innerHeight;
    if (areInView) scrollBy(0, this.likely.element.offsetTop - guessesWere);
    await this.likely.show(asked, written.text ? page.counts : null, guessAfresh);
  }

  clear() {
    this.grid.clear();
    this.table.clear();
    this.seeing.element.hidden = this.likely.element.hidden = true;
    for (const part of [this.starters, this.bar, this.notes, this.nothing]) fill(part);
  }

  /** @param {import("../api.js").Refusal} refused */
  showFailure({ kind, message }) {
    const again = kind !== "language" && button("Try again", () => this.show(), "primary");
    const ways = h("div.row", null, again, h("a.button", { href: "/" }, "Start afresh"));
    this.clear();
    fill(this.nothing, empty("This search cannot be answered", h("p", null, sentence(message)), ways));
  }
}
