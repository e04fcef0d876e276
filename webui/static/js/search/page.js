// The search page: a query, its answer as a grid, and the vocabulary beside it.

import { get } from "../api.js";
import { onChange } from "../changes.js";
import { button, empty, fill, h, icon, iconButton, latest, refill } from "../dom.js";
import { bindKeys } from "../keys.js";
import { gettingStarted } from "../pages/folders.js";
import { rememberTrail } from "../picture/trail.js";
import { queryBox } from "../widgets/querybox.js";
import { tile } from "../widgets/tile.js";
import { classTree } from "../widgets/tree.js";
import { showWhy } from "../widgets/why.js";
import { sentence } from "../words.js";
import { builder } from "./builder.js";
import { exampleFrom, onDroppedFile } from "./example.js";
import { resultGrid } from "./grid.js";
import { outline } from "./queries.js";
import { selection } from "./selection.js";
import { EVERYTHING } from "./starts.js";
import { readSearch, request, search, searchAddress } from "./state.js";
import { notes, nothingFound, starters, toolbar } from "./summary.js";
import { resultTable } from "./table.js";

const MOST_RESTORED = 2000;
// Where the user was, for coming back from a picture.
let left = {};

export function mountSearch(root, signal) {
  const page = get("/status").then(async (status) => {
    if (status.pictures || (await get("/search", request({ things: 1, limit: 0 }))).counts.yes) {
      return signal.aborted ? null : new SearchPage(root, status, signal);
    }
    fill(root, gettingStarted(status, signal));
    return null;
  });
  return async (parameters) => (await page)?.show(readSearch(parameters));
}

class SearchPage {
  bar = h("div.toolbar");
  notes = h("div.notes");
  nothing = h("div");
  starters = h("div");
  tree = classTree("Vocabulary", (entry) => search({ q: entry.query, sort: this.plainSort() }));

  constructor(root, status, signal) {
    this.limits = status.limits;
    this.formats = status.formats;
    this.table = resultTable(status.limits);
    this.grid = resultGrid((item, detail) => this.tile(item, detail), signal);
    this.selection = selection(this.grid, status.limits, () => request(this.state));
    this.builder = builder(status, (built) => search({ ...this.state, ...built, show: "yes", timeout: null }));
    this.box = queryBox({
      placeholder: "Type a class or a name, or use the builder",
      pictures: () => !this.state.things,
      onSearch: ({ q, likeness }) =>
        search({ q, things: this.state.things, sort: likeness ? "similarity" : this.plainSort() }),
    });
    this.builder.toggle.prepend(icon("sliders"));
    this.box.form.append(this.builder.toggle);
    const side = h(
      "details.side",
      { open: matchMedia("(min-width: 900px)").matches },
      h("summary", null, "Vocabulary"),
      this.tree.element,
    );
    fill(
      root,
      side,
      h(
        "section.results",
        null,
        this.box.form,
        this.box.note,
        this.builder.element,
        this.starters,
        this.table.element,
        this.bar,
        this.notes,
        this.nothing,
        this.grid.element,
        this.selection.bar,
      ),
    );
    root.className = "with-side";
    this.listen(status, signal);
  }

  listen(status, signal) {
    onChange(({ refused }) => refused || this.refresh(), signal);
    onDroppedFile(
      async (file) => this.builder.add({ kind: "like", example: await exampleFrom(file, status.limits), within: {} }),
      signal,
    );
    const focused = (action) => (event) => (this.grid.focused() ? action(this.grid.focused(), event) : false);
    const choose = (item, event) =>
      event.target.matches("a") && !this.state.things && this.selection.toggle(item.id, event.shiftKey);
    bindKeys(
      "Search",
      [
        [["/"], "Type a query", () => (this.box.input.focus(), this.box.input.select())],
        [
          ["1", "2", "3"],
          "Yes, Unknown, No",
          (_, key) => search({ ...this.state, show: ["yes", "unknown", "no"][key - 1] }),
        ],
        [
          ["ArrowLeft", "ArrowRight", "ArrowUp", "ArrowDown"],
          "Move among the results",
          (_, key) => this.grid.move(key),
        ],
        [["W"], "Why?", focused((item) => this.why(item))],
        [["S"], "Looks like this", focused((item) => this.like(item))],
        [
          ["G", "B"],
          "A good, a bad example",
          focused((item, { key }) => this.mark(item, /g/i.test(key) ? "good" : "bad")),
        ],
        [[" "], "Select", focused(choose)],
        [["Ctrl+A"], "Select all", () => this.selection.all()],
        [["T"], "Tag the selected", () => this.selection.tag()],
        [["C"], "Mark the selected complete", () => this.selection.complete()],
        [["Escape"], "Select none", () => this.selection.clear()],
      ],
      signal,
    );
  }

  plainSort = () => (this.state.sort === "similarity" ? "name" : this.state.sort);
  like = (item) => (this.builder.add({ kind: "like", example: item }), scrollTo(0, 0));
  why = (item) =>
    showWhy(
      item,
      { q: request(this.state).q, timeout: this.state.timeout },
      this.state.within.length > 0 && "the likeness to your file narrows this further",
    );

  mark(item, kind) {
    const without = (ids) => ids.filter((id) => id !== item.id);
    const marks = { good: without(this.state.good), bad: without(this.state.bad) };
    if (!this.state[kind].includes(item.id)) marks[kind].push(item.id);
    search({ ...this.state, ...marks, sort: "similarity" });
  }

  tile(item, detail) {
    const thumb = (kind, label) =>
      iconButton(kind, label, () => this.mark(item, kind), { "aria-pressed": `${this.state[kind].includes(item.id)}` });
    const actions = h(
      "div.actions",
      null,
      button("Why?", () => this.why(item), "plain"),
      iconButton("similar", "Looks like this", () => this.like(item)),
      thumb("good", "Good: more like this"),
      thumb("bad", "Bad: less like this"),
    );
    const made = tile(item, detail, item.kind === "document" && this.selection.tick(item), actions);
    made.firstChild.addEventListener("click", (event) => this.open(item, event));
    return made;
  }

  open(item, event) {
    // A click selects while some are selected; Enter always opens.
    if (item.kind === "document" && event.detail > 0 && (this.selection.active() || event.shiftKey)) {
      event.preventDefault();
      return this.selection.toggle(item.id, event.shiftKey);
    }
    left = { address: searchAddress(this.state), count: this.grid.items().length, top: scrollY, id: item.id };
    return rememberTrail(this.state, this.grid.items());
  }

  async show(state) {
    const back = !this.state && left.address === searchAddress(state) ? left : { count: 0 };
    if (!this.state) this.loadVocabulary();
    this.state = state;
    document.title = `${state.q || "All pictures"} · Closeup`;
    this.box.set(state.q);
    this.outline = outline(state.q);
    this.builder.follow(state);
    this.selection.clear();
    await this.load(back.count);
    // Someone who has begun to type meanwhile keeps the keyboard.
    if (back.id && !document.activeElement.matches("input")) (scrollTo(0, back.top), this.grid.focus(back.id));
    else if (this.bar.getBoundingClientRect().top < 0) scrollTo(0, 0);
  }

  refresh() {
    this.loadVocabulary();
    return this.load(this.grid.items().length);
  }

  loadVocabulary = latest(
    () => get("/classes"),
    ({ classes }) => this.tree.show(classes),
  );

  async load(atLeast) {
    const { state } = this;
    const { table: tabular, showing } = await this.outline;
    if (state !== this.state) return;
    const drawn = this.table.show(tabular ? state : null);
    this.bar.hidden = tabular;
    if (tabular) {
      this.builder.dropTyped();
      this.grid.clear();
      [this.starters, this.bar, this.notes, this.nothing].forEach((part) => fill(part));
      return void (await drawn);
    }
    try {
      const [page, views] = await Promise.all([
        this.grid.load(request(state), Math.min(atLeast, MOST_RESTORED)),
        get("/views/queries"),
      ]);
      if (!page || state !== this.state) return;
      fill(this.starters, ["", EVERYTHING.pictures].includes(state.q) && starters(views));
      refill(this.bar, toolbar(state, page, this.formats));
      fill(this.notes, notes(state, { ...page, showing }, new Set(Object.keys(views)), this.limits));
      fill(this.nothing, !page.items.length && nothingFound(state, page.counts));
    } catch (error) {
      if (!error.kind) throw error;
      const advice =
        error.kind === "language" ? "Mend the underlined part, or use the builder." : sentence(error.message);
      [this.starters, this.bar, this.notes].forEach((part) => fill(part));
      fill(
        this.nothing,
        empty("This search cannot be answered", h("p", null, advice), h("a.button", { href: "/" }, "Start afresh")),
      );
    }
  }
}
