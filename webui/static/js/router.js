// The address says what is on show. A page is `mount(root, signal)`, and gives a function to call for each address.

import { empty, fill, h } from "./dom.js";
import { sentence } from "./words.js";

const root = document.getElementById("page");
let pages = {};
let current = null;

export function go(url, { replace = false } = {}) {
  const same = new URL(url, location).href === location.href;
  history[replace || same ? "replaceState" : "pushState"](null, "", url);
  return show();
}

async function show() {
  const section = location.pathname.split("/")[1];
  if (current?.section !== section) enter(section);
  const page = current;
  try {
    await page.update(new URLSearchParams(location.search));
  } catch (error) {
    if (page !== current) return;
    page.leaving.abort();
    current = null;
    const back = h("a.button", { href: "/" }, "Back to the pictures");
    fill(root, empty("This page cannot be shown", h("p", null, sentence(error.message)), back));
    root.className = "";
    if (!error.kind) throw error;
  }
}

function enter(section) {
  current?.leaving.abort();
  document.querySelectorAll("dialog[open]").forEach((dialog) => dialog.close());
  const [title, mount] = pages[section];
  const leaving = new AbortController();
  const holder = h("div");
  document.title = `${title} · Closeup`;
  root.className = `${section || "search"}-page`;
  fill(root, holder).focus({ preventScroll: true });
  scrollTo(0, 0);
  for (const link of document.querySelectorAll(".top nav a")) {
    link.setAttribute("aria-current", link.pathname === `/${section}` ? "page" : "false");
  }
  current = { section, leaving, update: mount(holder, leaving.signal) };
}

function follow(event) {
  const link = event.target.closest("a[href]");
  const plain = !(event.defaultPrevented || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey);
  if (!link || !plain || link.download || link.origin !== location.origin) return;
  event.preventDefault();
  go(link.href);
}

export function route(all) {
  pages = all;
  history.scrollRestoration = "manual";
  addEventListener("popstate", show);
  addEventListener("click", follow);
  show();
}
