// @ts-check
// The address says what is on show. A page is `mount(root, signal)`, and gives a function to call for each address.

import { Refusal } from "./api.js";
import { button, empty, fill, h } from "./dom.js";
import { recall, remember } from "./memory.js";
import { sentence } from "./words.js";

/** @typedef {(parameters: URLSearchParams) => unknown} Update */
/** @typedef {(root: HTMLElement, signal: AbortSignal) => Update} Mount */

const root = /** @type {HTMLElement} */ (document.getElementById("page"));
/** @type {Record<string, [string, Mount]>} */
let pages = {};
/** @type {{ section: string, address: string, leaving: AbortController, update: Update } | null} */
let current = null;

export const here = () => location.pathname + location.search;

/** @param {string} url */
export function go(url, { replace = false } = {}) {
  const same = new URL(url, location.href).href === location.href;
  history[replace || same ? "replaceState" : "pushState"](null, "", url);
  return show();
}

/** Shows what the address says. Doing so again loses nothing that has been typed. */
export async function show() {
  const section = location.pathname.split("/")[1];
  const arriving = current?.section !== section;
  const page = current && !arriving ? current : enter(section);
  page.address = here();
  try {
    await page.update(new URLSearchParams(location.search));
  } catch (error) {
    if (page === current) fail(error);
    return;
  }
  const place = recall("place");
  if (arriving && page === current && place?.address === here() && !scrollY) scrollTo(0, place.top);
}

/** @param {unknown} error */
function fail(error) {
  current?.leaving.abort();
  current = null;
  const message = error instanceof Refusal ? sentence(error.message) : "Closeup has a fault.";
  const ways = h(
    "div.row",
    null,
    button("Try again", show, "primary"),
    h("a.button", { href: "/" }, "Back to the pictures"),
  );
  fill(root, empty("This page cannot be shown", h("p", null, message), ways)).className = "";
  if (!(error instanceof Refusal)) throw error;
}

/** For coming back from a picture, and for a reload. */
function keepPlace() {
  if (current && current.section !== "picture") remember("place", { address: current.address, top: scrollY });
}

/** @param {string} section */
function enter(section) {
  keepPlace();
  current?.leaving.abort();
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  const [title, mount] = pages[section];
  const leaving = new AbortController();
  const holder = h("div");
  document.title = `${title} · Closeup`;
  root.className = `${section || "search"}-page`;
  fill(root, holder).focus({ preventScroll: true });
  scrollTo(0, 0);
  for (const link of document.querySelectorAll(".top nav a")) {
    const isCurrent = link.getAttribute("href") === `/${section}`;
    link.setAttribute("aria-current", isCurrent ? "page" : "false");
    if (isCurrent) link.parentElement?.scrollBy(link.getBoundingClientRect().left - innerWidth / 3, 0);
  }
  current = { section, address: here(), leaving, update: mount(holder, leaving.signal) };
  dispatchEvent(new Event("arrived"));
  return current;
}

/** @param {MouseEvent} event */
export const isPlainClick = (event) =>
  !(event.defaultPrevented || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey);

/** @param {MouseEvent} event */
function follow(event) {
  const link = event.target instanceof Element && event.target.closest("a[href]");
  if (!(link instanceof HTMLAnchorElement) || !isPlainClick(event)) return;
  if (link.download || link.origin !== location.origin) return;
  event.preventDefault();
  go(link.href);
}

/** @param {typeof pages} all By the first part of their path, each with its title. */
export function route(all) {
  pages = all;
  history.scrollRestoration = "manual";
  addEventListener("popstate", show);
  addEventListener("pagehide", keepPlace);
  addEventListener("click", follow);
  show();
}
