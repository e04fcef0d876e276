// @ts-check
// The results, fetched as they are scrolled to.

import { get, refusal } from "../api.js";
import { button, fill, h } from "../dom.js";

/** @import { Item } from "../api.js" */
/** @import { Asked } from "./state.js" */
/** @typedef {{ feature: string, text: string, spans: [number, number][] }} Match */
/** @typedef {{ asked: Asked, offset: number, items: Map<number, Item>, done?: boolean }} Run */

const STEP = 100;
const MOST_AT_ONCE = 500;
const LEAD = 18;

/**
 * The distances that the search asks about; or else what it is ordered by, if that is one example or the date.
 * @type {(asked: Asked, page: any, id: number) => string | undefined}
 */
function detail({ request, written }, page, id) {
  const measured = Object.entries(page.measured[id] ?? {});
  if (measured.length) {
    return measured.map(([by, distance]) => `${measured.length > 1 ? `${by} ` : ""}${distance.toFixed(2)}`).join(" · ");
  }
  const examples = request.good.length + (request.file ? 1 : 0);
  const isFromOne = examples === 1 && !request.bad.length && !written.likeness;
  return isFromOne && id in page.distances ? page.distances[id].toFixed(2) : page.dates[id]?.slice(0, 10);
}

/** @param {Match} match The server counts characters, and not UTF-16 units. */
function highlighted({ feature, text, spans }) {
  const letters = [...text];
  const between = (/** @type {number[]} */ ...ends) => letters.slice(...ends).join("");
  const start = Math.max(0, (spans[0]?.[0] ?? 0) - LEAD);
  const marked = spans.map(([from, to], at) => [
    between(spans[at - 1]?.[1] ?? start, from),
    h("mark", null, between(from, to)),
  ]);
  return h("p.match", { title: `${feature}: ${text}` }, start > 0 && "…", marked, between(spans.at(-1)?.[1] ?? 0));
}

/**
 * @param {(item: Item, detail: string | undefined, matches: unknown) => HTMLElement} makeTile
 * @param {AbortSignal} signal
 */
export function resultGrid(makeTile, signal) {
  const list = h("ul.grid", { "aria-label": "Results" });
  const end = h("div.grid-end");
  const watcher = new IntersectionObserver((seen) => seen.at(-1)?.isIntersecting && more(), { rootMargin: "1200px" });
  /** @type {Run | null} */
  let run = null;
  /** @type {Map<number, Item>} While a search is on its way, the keys still act on what is on show. */
  let shown = new Map();
  signal.addEventListener("abort", () => watcher.disconnect());

  /** @type {(one: Run, limit: number) => Promise<{ page: any, tiles: HTMLElement[] }>} */
  async function fetchMore(one, limit) {
    const { request, written } = one.asked;
    const page = await get("/search", { ...request, offset: one.offset, limit });
    // Someone else's edit may shift the pages, so a result can come twice.
    /** @type {Item[]} */
    const fresh = page.items.filter((/** @type {Item} */ item) => !one.items.has(item.id));
    const id = fresh.map((item) => item.id);
    const matches = written.phrases && id.length ? await get("/matches", { q: request.q, id }) : {};
    for (const item of fresh) one.items.set(item.id, item);
    one.offset += limit;
    one.done = one.offset >= page.counts[request.show];
    const tiles = fresh.map((item) =>
      makeTile(item, detail(one.asked, page, item.id), matches[item.id]?.slice(0, 2).map(highlighted)),
    );
    return { page, tiles };
  }

  function watch() {
    watcher.disconnect();
    fill(end);
    if (run && !run.done && !signal.aborted) watcher.observe(end);
  }

  async function more() {
    const one = run;
    watcher.disconnect();
    const found = one && (await fetchMore(one, STEP).catch((error) => void refusal(error)));
    if (one !== run) return;
    if (!found)
      return void fill(end, h("span.problem", null, "The rest could not be fetched. "), button("Try again", more));
    list.append(...found.tiles);
    watch();
  }

  /**
   * Gives the first page, or null if a later search has overtaken it.
   * @param {Asked} asked
   */
  async function load(asked, atLeast = 0) {
    /** @type {Run} */
    const one = { asked, offset: 0, items: new Map() };
    const parts = [];
    run = one;
    watcher.disconnect();
    try {
      do parts.push(await fetchMore(one, Math.min(MOST_AT_ONCE, Math.max(STEP, atLeast - one.offset))));
      while (one === run && !one.done && one.offset < atLeast);
    } catch (error) {
      if (one === run) throw error;
    }
    if (one !== run || signal.aborted) return null;
    const focused = focusedId();
    shown = one.items;
    fill(
      list,
      parts.map((part) => part.tiles),
    );
    focus(focused);
    watch();
    return parts[0].page;
  }

  function clear() {
    run = null;
    shown = new Map();
    watch();
    fill(list);
  }

  const focusedId = () => Number(document.activeElement?.closest(".tile")?.getAttribute("data-id"));
  /** @param {number} id */
  const focus = (id) => id && list.querySelector(`[data-id="${id}"] a`)?.focus({ preventScroll: true });
  const items = () => [...shown.values()];
  return { element: h("div", null, list, end), list, load, clear, focus, items, focused: () => shown.get(focusedId()) };
}

/**
 * Moves the keyboard among all the tiles in an element, which may be in several grids.
 * @param {HTMLElement} within
 * @param {string} key An arrow.
 */
export function moveAmongTiles(within, key) {
  const tiles = [...within.querySelectorAll(".grid > li")];
  const from = document.activeElement?.closest(".grid > li");
  const place = (/** @type {Element} */ tile) => tile.getBoundingClientRect();
  if (!from)
    return tiles
      .find((tile) => place(tile).top > 60)
      ?.querySelector("a")
      ?.focus();
  const at = tiles.indexOf(from);
  const ahead = /Left|Up/.test(key) ? tiles.slice(0, at).reverse() : tiles.slice(at + 1);
  const top = ahead.map(place).find((box) => box.top !== place(from).top)?.top;
  const aside = (/** @type {Element} */ tile) => Math.abs(place(tile).left - place(from).left);
  const row = ahead.filter((tile) => place(tile).top === top).sort((one, other) => aside(one) - aside(other));
  return (/Left|Right/.test(key) ? ahead : row)[0]?.querySelector("a")?.focus();
}
