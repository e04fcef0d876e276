// @ts-check
// What stands above the results: the tabs, the order, what can be done with the answer, and notes on it.

import { get, thumbnail } from "../api.js";
import { save } from "../changes.js";
import { button, empty, h, icon, select } from "../dom.js";
import { ask } from "../widgets/dialog.js";
import { problem } from "../widgets/notices.js";
import { counted, number } from "../words.js";
import { change, link, resolve, searchAddress } from "./state.js";
import { undecidedNote } from "./undecided.js";

/** @import { Asked, Search } from "./state.js" */
/** @typedef {Record<string, number>} Counts */
/** @typedef {{ counts: Counts, elsewhere: number, views: string[], reason: string }} Page */
/** @typedef {{ name: string, title: string, suffix: string, pictures_only: boolean }} Format */

const MOST_STARTERS = 12;
/** @type {Record<string, string>} */
const OUTCOMES = { yes: "Yes", unknown: "Unknown", no: "No", undecided: "Undecided" };
const SORTS = {
  name: "By name",
  newest: "Newest first",
  oldest: "Oldest first",
  similarity: "By similarity",
  likely: "Likeliest first",
};
/** @type {Record<string, string[]>} */
const NONE = {
  yes: ["Nothing is known to match", "What is recorded rules everything out."],
  unknown: ["Nothing is unknown", "Every picture has a definite answer."],
  no: [
    "Nothing is ruled out",
    "A picture is a No once its tags are marked complete, or something is said to be absent.",
  ],
  undecided: ["Nothing is undecided", ""],
};

/** @type {(search: Search, counts: Counts) => HTMLElement} */
export function nothingFound({ show }, { unknown, undecided }) {
  const [title, usual] = NONE[show];
  const open = unknown ? "Unknown" : undecided && "Undecided";
  if (show === "yes") return empty(title, h("p", null, open ? `Those that may match are under ${open}.` : usual));
  return empty(title, h("p", null, !(show === "unknown" && undecided) && usual));
}

/** @type {(search: Search, counts: Counts) => HTMLElement} */
function tabs(search, counts) {
  /** @param {string} show */
  function tab(show) {
    const attributes = { role: "tab", "aria-selected": `${show === search.show}`, "data-key": show };
    return link(`a.${show}`, { show }, [OUTCOMES[show], " ", h("span.count", null, number(counts[show]))], attributes);
  }
  const shown = Object.keys(OUTCOMES).filter((show) => show !== "undecided" || counts.undecided);
  return h("div.tabs", { role: "tablist" }, shown.map(tab));
}

export const saveView = () =>
  ask({
    title: "Save as a view",
    note: "A view keeps its answer up to date, speeds up narrower searches, and can be used by name in a search.",
    fields: [{ label: "Name" }],
    submit: async (/** @type {string} */ name) => save("POST", "/views", { name, q: (await resolve()).written.q }),
  });

/** @param {Format} format */
async function download({ name: format, suffix }) {
  const { timeout, ...request } = (await resolve()).request;
  const file = await get("/export", { ...request, format });
  const href = URL.createObjectURL(file);
  h("a", { href, download: `closeup-${request.show}${suffix}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  return true;
}

/** @type {(search: Search, formats: Format[]) => unknown} */
function exportAnswer({ show, things }, formats) {
  const fitting = formats.filter((format) => !things || !format.pictures_only);
  return ask({
    title: `Export the results under ${OUTCOMES[show]}`,
    fields: [{ label: "Format", options: Object.fromEntries(fitting.map(({ name, title }) => [name, title])) }],
    action: "Export",
    submit: (/** @type {string} */ name) =>
      download(fitting.filter((format) => format.name === name)[0]).catch(problem),
  });
}

/** @type {(asked: Asked, page: Page, formats: Format[]) => unknown} */
export function toolbar({ search, request }, { counts }, formats) {
  const narrowed = search.within.length > 0;
  /** @param {string} chosen */
  const scope = (chosen) => change({ things: chosen === "things" ? "1" : null });
  return [
    tabs(search, counts),
    h(
      "div.options",
      null,
      counts.unknown > 0 && link("a.button", { show: "yes", sort: null }, "Review unknowns", {}, "/review"),
      select("Look for", { pictures: "Pictures", things: "Things" }, search.things ? "things" : "pictures", scope),
      select("Order", SORTS, request.sort, (/** @type {string} */ sort) => change({ sort })),
      button("Save view", saveView, "", {
        disabled: narrowed,
        title: narrowed && "A view cannot hold a file from outside",
      }),
      button("Export", () => exportAnswer(search, formats), "", { disabled: search.show === "undecided" }),
    ),
  ];
}

/** @param {Search} search */
function feedback(search) {
  /** @param {"good" | "bad"} kind */
  const marked = (kind) =>
    search[kind].map((id) => {
      const small = h("img", { src: thumbnail(id), alt: `Remove this ${kind} example` });
      return link(`a.marked.${kind}`, { [kind]: search[kind].filter((other) => other !== id) }, small);
    });
  return h(
    "p.note",
    null,
    search.good.length > 0 && ["More like", marked("good")],
    search.bad.length > 0 && ["Less like", marked("bad")],
    link("a", { good: [], bad: [] }, "Clear"),
  );
}

/** @type {(asked: Asked, count: number) => HTMLElement} */
function elsewhere({ search, written }, count) {
  if (search.things)
    return h("p.note", null, link("a", { show: "yes", things: null }, `${counted(count, "picture")} match`));
  return h(
    "p.note.hint",
    null,
    `This describes ${counted(count, "thing")}, and no picture.`,
    link("a", { show: "yes", words: "", parts: [], q: written.showing }, "Find the pictures that show them"),
    link("a", { show: "yes", things: "1" }, "List the things"),
  );
}

/** @param {string} phrase */
function asClass(phrase) {
  const askName = () =>
    ask({
      title: `Make “${phrase}” a class`,
      note: "What you have confirmed for these words becomes tags, and what you have denied becomes absences.",
      fields: [{ label: "Class", kinds: ["class"], create: "class", value: phrase }],
      action: "Make it a class",
      submit: (/** @type {string} */ name) => save("POST", "/classes/from-phrase", { phrase, name }),
    });
  return button(`Make “${phrase}” a class…`, askName, "link");
}

/** @param {Record<string, string>} views The saved ones, as searches to start from. */
export function starters(views) {
  const all = Object.entries(views);
  const some = all
    .slice(0, MOST_STARTERS)
    .map(([name, q]) => h("a.button.chip", { href: searchAddress({ q }), title: q }, name));
  const more = all.length > MOST_STARTERS && h("a", { href: "/views" }, "All views");
  return all.length > 0 && h("nav.note.starters", { "aria-label": "Saved views" }, "Try", some, more);
}

/** @type {(asked: Asked, page: Page, views: Record<string, string>, limits: Record<string, number>) => unknown} */
export function notes(asked, page, views, limits) {
  const { search, written } = asked;
  const named = page.views.filter((view) => Object.hasOwn(views, view)).map((view) => `the view “${view}”`);
  const sources = page.views.length > named.length ? [...named, "an earlier search"] : named;
  const served = [icon("bolt"), `Served from ${sources.join(" and ")}`];
  return [
    written.text && !page.counts.yes && page.elsewhere > 0 && elsewhere(asked, page.elsewhere),
    search.good.length + search.bad.length > 0 && feedback(search),
    written.judged.length > 0 && h("p.note", null, written.judged.map(asClass)),
    page.reason && undecidedNote(search, page.reason, limits),
    written.text && sources.length > 0 && h("p.note.served", { title: page.views.join("\n") }, served),
  ];
}
