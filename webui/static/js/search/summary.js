// What stands above the results: the tabs, the order, what can be done with the answer, and notes on it.

import { address, get, thumbnail } from "../api.js";
import { save } from "../changes.js";
import { button, empty, h, icon, select } from "../dom.js";
import { ask } from "../widgets/dialog.js";
import { problem } from "../widgets/notices.js";
import { counted, number } from "../words.js";
import { request, search, searchAddress } from "./state.js";
import { undecidedNote } from "./undecided.js";

const MOST_STARTERS = 12;
const OUTCOMES = { yes: "Yes", unknown: "Unknown", no: "No", undecided: "Undecided" };
const SORTS = { name: "By name", newest: "Newest first", oldest: "Oldest first", similarity: "By similarity" };
const NONE = {
  yes: ["Nothing is known to match", "What is recorded rules everything out."],
  unknown: ["Nothing is unknown", "Every picture has a definite answer."],
  no: [
    "Nothing is ruled out",
    "A picture is a No once its tags are marked complete, or something is said to be absent.",
  ],
  undecided: ["Nothing is undecided", ""],
};

export function nothingFound({ show }, { unknown, undecided }) {
  const [title, usual] = NONE[show];
  const open = unknown ? "Unknown" : undecided && "Undecided";
  if (show === "yes") return empty(title, h("p", null, open ? `Those that may match are under ${open}.` : usual));
  return empty(title, h("p", null, !(show === "unknown" && undecided) && usual));
}

function tabs(state, counts) {
  const tab = ([show, label]) =>
    h(
      `a.${show}`,
      {
        href: searchAddress({ ...state, show }),
        role: "tab",
        "aria-selected": `${show === state.show}`,
        "data-key": show,
      },
      label,
      " ",
      h("span.count", null, number(counts[show])),
    );
  const shown = Object.entries(OUTCOMES).filter(([show]) => show !== "undecided" || counts.undecided);
  return h("div.tabs", { role: "tablist" }, shown.map(tab));
}

export const saveView = (q) =>
  ask({
    title: "Save as a view",
    note: "A view keeps its answer up to date, speeds up narrower searches, and can be used by name in a query.",
    fields: [{ label: "Name" }],
    submit: (name) => save("POST", "/views", { name, q }),
  });

async function download({ q, show, pictures }, { name: format, suffix }) {
  const file = await get("/export", { q, show, pictures, format }).catch(problem);
  if (!file) return null;
  const link = h("a", {
    href: URL.createObjectURL(file),
    download: `closeup-${show}${suffix}`,
  });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  return true;
}

function exportAnswer(asked, count, formats) {
  const fitting = formats.filter((format) => asked.pictures || !format.pictures_only);
  const named = (name) => fitting.find((format) => format.name === name);
  return ask({
    title: `Export ${counted(count, "result")} under ${OUTCOMES[asked.show]}`,
    fields: [{ label: "Format", options: Object.fromEntries(fitting.map(({ name, title }) => [name, title])) }],
    action: "Export",
    submit: (name) => download(asked, named(name)),
  });
}

export function toolbar(state, { counts }, formats) {
  const asked = request(state);
  // Neither a view nor an export can hold a file from outside.
  const textual = {
    disabled: state.within.length > 0,
    title: state.within.length > 0 && "Not with a file as the example",
  };
  const scope = (chosen) => search({ ...state, things: chosen === "things" ? 1 : null });
  return [
    tabs(state, counts),
    h(
      "div.options",
      null,
      counts.unknown > 0 &&
        h("a.button", { href: address("/review", { q: asked.q, things: state.things }) }, "Review unknowns"),
      select("Look for", { pictures: "Pictures", things: "Things" }, state.things ? "things" : "pictures", scope),
      select("Order", SORTS, state.sort, (sort) => search({ ...state, sort })),
      button("Save view", () => saveView(asked.q), "", textual),
      button(
        "Export",
        () => exportAnswer(asked, counts[state.show], formats),
        "",
        state.show === "undecided" ? { disabled: true } : textual,
      ),
    ),
  ];
}

function feedback(state) {
  const marked = (kind) =>
    state[kind].map((id) => {
      const href = searchAddress({ ...state, [kind]: state[kind].filter((other) => other !== id) });
      return h(`a.marked.${kind}`, { href }, h("img", { src: thumbnail(id), alt: `Remove this ${kind} example` }));
    });
  return h(
    "p.note",
    null,
    state.good.length > 0 && ["More like", marked("good")],
    state.bad.length > 0 && ["Less like", marked("bad")],
    h("a", { href: searchAddress({ ...state, good: [], bad: [] }) }, "Clear"),
  );
}

function elsewhere(state, { elsewhere: count, showing }) {
  const link = (text, changes) => h("a", { href: searchAddress({ ...state, show: "yes", ...changes }) }, text);
  if (state.things) return h("p.note", null, link(`${counted(count, "picture")} match`, { things: null }));
  return h(
    "p.note.hint",
    null,
    `This describes ${counted(count, "thing")}, and no picture.`,
    showing && link("Find the pictures that show them", { q: showing }),
    link("List the things", { things: 1 }),
  );
}

/** The saved views, as searches to start from. */
export function starters(views) {
  const link = ([name, q]) => h("a.button.chip", { href: searchAddress({ q }), title: q }, name);
  const all = Object.entries(views);
  const more = all.length > MOST_STARTERS && h("a", { href: "/views" }, "All views");
  const some = all.slice(0, MOST_STARTERS).map(link);
  return all.length > 0 && h("nav.note.starters", { "aria-label": "Saved views" }, "Try", some, more);
}

export function notes(state, page, savedViews, limits) {
  const named = page.views.map((view) => (savedViews.has(view) ? `the view “${view}”` : null)).filter(Boolean);
  const sources = [...named, page.views.length > named.length && "an earlier search"].filter(Boolean);
  return [
    state.q && !page.counts.yes && page.elsewhere > 0 && elsewhere(state, page),
    state.good.length + state.bad.length > 0 && feedback(state),
    page.reason && undecidedNote(state, page.reason, limits),
    state.q &&
      sources.length > 0 &&
      h("p.note.served", { title: page.views.join("\n") }, icon("bolt"), `Served from ${sources.join(" and ")}`),
  ];
}
