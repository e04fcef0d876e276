// @ts-check
// The search as rows of controls. It is drawn from the address, and each edit goes straight back there.

import { button, fill, h, icon, iconButton } from "../dom.js";
import { recall, remember } from "../memory.js";
import { CONDITIONS } from "./conditions.js";
import { askInstead, current, NO_FILE, partsOf, spelled } from "./state.js";

/** @import { Asked, Search } from "./state.js" */
/** @import { Row, Status } from "./conditions.js" */

/** @param {Row} row */
const isFilled = (row) => CONDITIONS[row.kind].isFilled(row);

/** @param {Row[]} rows */
const spelledAll = (rows) => rows.filter(isFilled).map(spelled).join();

/**
 * A file has no name in the collection, so it stands beside the parts in the address. Here it is one more row.
 * @type {(search: Search) => Row[]}
 */
function fileRow({ file, within, by }) {
  const distances = within.map((one) => one.split(/:(?=[^:]*$)/)).map(([by, most]) => [by, Number(most) || 0]);
  return file && by !== "sketch" ? [{ kind: "like", file, within: Object.fromEntries(distances) }] : [];
}

/** @param {Status} status */
export function builder(status) {
  const list = h("ul.conditions");
  const offered = Object.entries(CONDITIONS).filter(([, condition]) => !condition.hidden);
  const adders = offered.map(([kind, { label }]) => button(label, () => add({ kind }), "chip"));
  const adding = h("div.adders", null, h("span.muted", null, "Add a condition"), adders);
  const element = h("section.builder.card", { "aria-label": "Query builder" }, list, adding);
  const toggle = button("Builder", () => open(element.hidden));
  /** @type {Row[]} Those that are not filled in yet are only here. */
  let rows = [];
  let inAddress = { parts: "", file: "" };

  const split = (some = rows) => ({ parts: some.filter((row) => !row.file), file: some.filter((row) => row.file) });

  /** @param {Row[]} some */
  function compared(some) {
    const { parts, file } = split(some);
    return { parts: spelledAll(parts), file: spelledAll(file) };
  }

  /** @param {boolean} wanted */
  function open(wanted) {
    element.hidden = !wanted;
    toggle.setAttribute("aria-expanded", wanted);
    remember("builder", wanted);
  }

  /** Typed words stay as they are until a row that came from them, or a new one, says something else. */
  function changed() {
    const [was, now] = [inAddress, compared(rows)];
    const { parts, file } = split();
    const within = Object.entries(file[0]?.within ?? {}).map((pair) => pair.join(":"));
    inAddress = now;
    const changes = {
      ...(now.parts !== was.parts && { words: "", parts: parts.filter(isFilled) }),
      ...(now.file !== was.file && { ...NO_FILE, file: file[0]?.file ?? null, within }),
    };
    if (Object.keys(changes).length) askInstead(changes);
  }

  /** @param {Row} row */
  function line(row) {
    const { label, controls } = CONDITIONS[row.kind];

    function remove() {
      rows = rows.filter((other) => other !== row);
      made.remove();
      changed();
    }

    const content = h("div.controls", null, controls(row, changed, status));
    const made = h(
      "li",
      { "aria-label": label },
      h("strong", null, label),
      content,
      iconButton("close", `Remove “${label}”`, remove),
    );
    return made;
  }

  /** @param {Row} given */
  function add(given) {
    const row = { ...CONDITIONS[given.kind].start?.(status), ...given };
    // There is one example at a time, so a new one takes the old one's place.
    const others = rows.filter((other) => row.kind !== "like" || other.kind !== "like");
    if (others.length < rows.length) fill(list, others.map(line));
    rows = [...others, row];
    list.append(line(row));
    open(true);
    if (row.kind !== "like" || !isFilled(row)) list.lastChild.querySelector("input, select").focus();
    changed();
  }

  /**
   * Rows that say what the address says are left alone, with whatever is being typed into them.
   * @param {Asked} asked
   */
  function show(asked) {
    const known = partsOf(asked).filter((part) => part.kind in CONDITIONS);
    const wanted = structuredClone([...known, ...fileRow(asked.search)]);
    inAddress = compared(wanted);
    if (JSON.stringify(inAddress) === JSON.stringify(compared(rows))) return;
    rows = wanted;
    fill(list, rows.map(line));
  }

  /** @param {import("../api.js").Item} item */
  const addLike = (item) =>
    add({ kind: "like", individuals: [item.name], in_region: item.kind === "region" && !current().things });

  toggle.prepend(icon("sliders"));
  open(Boolean(recall("builder")));
  return { element, toggle, show, add, addLike };
}
