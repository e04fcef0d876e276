// The results, fetched as they are scrolled to.

import { get } from "../api.js";
import { fill, h } from "../dom.js";

const STEP = 100;
const MOST_AT_ONCE = 500;

export function resultGrid(makeTile, signal) {
  const list = h("ul.grid", { "aria-label": "Results" });
  const end = h("div.grid-end");
  const watcher = new IntersectionObserver((seen) => seen.at(-1).isIntersecting && more(), { rootMargin: "1200px" });
  let run = null;
  // While a search is on its way, the keys still act on what is on show.
  let shown = new Map();
  signal.addEventListener("abort", () => watcher.disconnect());

  /** Someone else's edit may shift the pages, so a result can come twice. */
  async function fetchMore(one, limit) {
    const page = await get("/search", { ...one.parameters, offset: one.offset, limit });
    const fresh = page.items.filter((item) => !one.items.has(item.id));
    fresh.forEach((item) => one.items.set(item.id, item));
    one.offset += limit;
    one.done = one.offset >= page.counts[one.parameters.show];
    const orderedBy = ({ id }) => page.distances[id]?.toFixed(2) ?? page.dates[id]?.slice(0, 10);
    return { page, tiles: fresh.map((item) => makeTile(item, orderedBy(item))) };
  }

  function watch() {
    watcher.disconnect();
    if (!run.done && !signal.aborted) watcher.observe(end);
  }

  async function more() {
    const one = run;
    watcher.disconnect();
    const { tiles } = await fetchMore(one, STEP);
    if (one !== run) return;
    list.append(...tiles);
    watch();
  }

  /** Gives the first page, or null if a later search has overtaken it. */
  async function load(parameters, atLeast = 0) {
    const one = (run = { parameters, offset: 0, items: new Map() });
    const parts = [];
    watcher.disconnect();
    list.setAttribute("aria-busy", true);
    try {
      do parts.push(await fetchMore(one, Math.min(MOST_AT_ONCE, Math.max(STEP, atLeast - one.offset))));
      while (one === run && !one.done && one.offset < atLeast);
    } catch (error) {
      if (one !== run) return null;
      fill(list);
      shown = new Map();
      throw error;
    } finally {
      if (one === run) list.setAttribute("aria-busy", false);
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
    watcher.disconnect();
    fill(list).setAttribute("aria-busy", false);
  }

  const focusedId = () => Number(document.activeElement.closest(".tile")?.dataset.id);
  const focus = (id) => id && list.querySelector(`[data-id="${id}"] a`)?.focus({ preventScroll: true });

  function move(key) {
    const tiles = [...list.children];
    const at = tiles.indexOf(document.activeElement.closest(".tile"));
    const columns = getComputedStyle(list).gridTemplateColumns.split(" ").length;
    const step = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -columns, ArrowDown: columns }[key];
    const firstSeen = () => tiles.find((tile) => tile.getBoundingClientRect().top > 60);
    (at < 0 ? firstSeen() : tiles[at + step])?.querySelector("a").focus();
  }

  return {
    element: h("div", null, list, end),
    list,
    load,
    clear,
    move,
    focus,
    items: () => [...shown.values()],
    focused: () => shown.get(focusedId()),
  };
}
