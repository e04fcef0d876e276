// @ts-check
// A long list that is fetched a part at a time, with a button for more.

import { button, fill, h, latest, refill } from "../dom.js";

const STEP = 100;

/**
 * @template Entry
 * @param {string} selector Of the list, as `h` takes it.
 * @param {(window: { offset: number, limit: number }) => Promise<Entry[]>} fetchPart
 * @param {(entry: Entry) => HTMLElement} row
 * @param {() => HTMLElement | null} none What stands for an empty list.
 */
export function growingList(selector, fetchPart, row, none = () => null) {
  const list = h(selector);
  const foot = h("div.more");
  /** @type {Entry[]} */
  let shown = [];

  /** @param {Entry[]} kept */
  async function fetchFrom(kept, wanted = kept.length + STEP) {
    const entries = [...kept];
    let isFull = true;
    while (isFull && entries.length < wanted) {
      const part = await fetchPart({ offset: entries.length, limit: STEP });
      entries.push(...part);
      isFull = part.length === STEP;
    }
    return { entries, isFull };
  }

  /** @param {{ entries: Entry[], isFull: boolean }} found */
  function draw({ entries, isFull }) {
    shown = entries;
    refill(list, entries.map(row));
    fill(foot, !entries.length && none(), isFull && button("Show more", () => load(shown)));
  }

  const load = latest(fetchFrom, draw);
  return {
    element: h("div", null, list, foot),
    /** Fetches afresh as many as are on show. */
    reload: () => load([], Math.max(STEP, shown.length)),
  };
}

/**
 * A list that is fetched when it is unfolded.
 * @param {unknown} summary
 * @param {{ element: HTMLElement, reload: () => unknown }} list
 */
export function folded(summary, list) {
  const details = h(
    "details",
    { ontoggle: () => details.open && list.reload() },
    h("summary", null, summary),
    list.element,
  );
  return details;
}

/**
 * Makes a `details` stay unfolded when it is drawn again.
 * @param {HTMLDetailsElement} details
 * @param {Set<unknown>} unfolded The keys of those that are.
 * @param {unknown} key
 */
export function staying(details, unfolded, key) {
  details.open = unfolded.has(key);
  details.addEventListener("toggle", () => (details.open ? unfolded.add(key) : unfolded.delete(key)));
  return details;
}
