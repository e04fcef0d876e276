// Builds a query without syntax. What was typed by hand stays as its first condition.

import { button, fill, h, iconButton, latest } from "../dom.js";
import { CONDITIONS } from "./conditions.js";
import { write } from "./queries.js";
import { EVERYTHING } from "./starts.js";

// Kept while the user looks at a picture and comes back.
const kept = { typed: "", rows: [], written: "", file: null, open: false };

function parts(things) {
  const built = kept.rows.map((row) => CONDITIONS[row.kind].part(row, things));
  return [kept.typed && { kind: "query", text: kept.typed }, ...built].filter(Boolean);
}

export function builder(status, onBuilt) {
  const list = h("ul.conditions");
  const adders = Object.entries(CONDITIONS).map(([kind, { label }]) => button(label, () => add({ kind }), "chip"));
  const element = h(
    "section.builder.card",
    { "aria-label": "Query builder", hidden: !kept.open },
    list,
    h("div.adders", null, h("span.muted", null, "Add a condition"), adders),
  );
  const toggle = button("Builder", () => open(element.hidden), "", { "aria-expanded": `${kept.open}` });
  const drawn = new WeakMap();
  let things = false;
  let replaced = 0;

  function open(wanted) {
    element.hidden = !(kept.open = wanted);
    toggle.setAttribute("aria-expanded", wanted);
  }

  // The query is written by the server. Meanwhile the user may have left, or searched for something else.
  const changed = latest(
    async () => ({ since: replaced, q: await write(parts(things), !things) }),
    ({ since, q }) => element.isConnected && since === replaced && built(q),
  );

  function built(q) {
    // A file has no name in the collection, so it goes beside the query and not into it.
    const like = kept.rows.find((row) => row.example?.file);
    const within = Object.entries(like?.within ?? {}).map((pair) => pair.join(":"));
    Object.assign(kept, { written: q, file: like?.example.file ?? null });
    const ranked = kept.rows.some((row) => row.example);
    onBuilt({ q: kept.written, file: kept.file, within, ...(ranked && { sort: "similarity" }) });
  }

  function line(label, controls, remove) {
    const cross = iconButton("close", `Remove “${label}”`, () => (remove(), draw(), changed()));
    return h("li", { "aria-label": label }, h("strong", null, label), h("div.controls", null, controls), cross);
  }

  /** A row keeps its element, and so whatever is being typed into it. */
  function rowElement(row) {
    const { label, controls } = CONDITIONS[row.kind];
    const remove = () => kept.rows.splice(kept.rows.indexOf(row), 1);
    if (!drawn.has(row)) drawn.set(row, line(label, controls(row, changed, status), remove));
    return drawn.get(row);
  }

  function draw() {
    const typed = kept.typed && line("Matches", h("code", null, kept.typed), () => (kept.typed = ""));
    fill(list, typed, kept.rows.map(rowElement));
  }

  function add(given) {
    const row = { ...CONDITIONS[given.kind].start, ...given };
    kept.rows = [...kept.rows.filter((other) => !(row.example && other.kind === "like")), row];
    open(true);
    draw();
    if (!row.example) list.lastChild.querySelector("input, select").focus();
    if (row.example || CONDITIONS[row.kind].part(row)) changed();
  }

  /** A query from elsewhere starts the builder afresh. */
  function follow(state) {
    things = Boolean(state.things);
    if (state.q === kept.written && state.file === kept.file) return;
    replaced += 1;
    const within = Object.fromEntries(
      state.within.map((one) => one.split(/:(?=[^:]*$)/)).map(([by, r]) => [by, Number(r) || 0]),
    );
    const rows = state.file ? [{ kind: "like", example: { name: "Your file", file: state.file }, within }] : [];
    Object.assign(kept, { typed: state.q === EVERYTHING.pictures ? "" : state.q, rows, written: state.q, file: state.file });
    draw();
  }

  /** The builder makes class expressions, and a select cannot be part of one. */
  function dropTyped() {
    kept.typed = "";
    draw();
  }

  draw();
  return { element, toggle, follow, dropTyped, add };
}
