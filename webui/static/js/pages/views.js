// The named views, each under those that contain it.

import { get } from "../api.js";
import { onChange, save } from "../changes.js";
import { empty, fill, h, heading, iconButton, latest, refill } from "../dom.js";
import { searchAddress } from "../search/state.js";
import { counted, number } from "../words.js";

function card({ name, query, counts, hits, within, pictures, table }) {
  const results = (show) => searchAddress({ q: query, show, things: pictures ? null : 1 });
  const size = (show) => h(`a.size.${show}`, { href: results(show) }, `${number(counts[show])} ${show}`);
  const sizes =
    "yes" in counts
      ? ["yes", "unknown", counts.undecided && "undecided"].filter(Boolean).map(size)
      : table
        ? h("a.size", { href: searchAddress({ q: query }) }, "Table")
        : h("span.problem", null, "It no longer fits the vocabulary");
  return h(
    "article.card.view",
    { "aria-label": name },
    h(
      "div",
      null,
      h("h2", null, h("a", { href: results("yes") }, name)),
      h("code", null, query),
      within.length > 0 && h("p.muted", null, `Within ${within.join(" and ")}`),
    ),
    h(
      "div.row",
      null,
      !pictures && h("span.muted", null, "Things"),
      sizes,
      h("span.muted", { title: "Searches that it has served" }, counted(hits, "hit")),
      iconButton("trash", `Delete ${name}`, () => save("DELETE", "/views", { name })),
    ),
  );
}

function taxonomy(views) {
  const shown = new Set();
  // A view within several stands under the first.
  const level = (some) => {
    const fresh = some.filter((view) => !shown.has(view));
    fresh.forEach((view) => shown.add(view));
    const branch = (view) =>
      h("li", null, card(view), level(views.filter((other) => other.within.includes(view.name))));
    return fresh.length > 0 && h("ul.taxonomy", null, fresh.map(branch));
  };
  return [level(views.filter((view) => !view.within.length)), level(views)];
}

export function mountViews(root, signal) {
  const list = h("div");
  fill(
    root,
    h(
      "div.narrow",
      null,
      heading("Views", "Saved searches that stay up to date. A narrower search starts from the view that contains it."),
      list,
    ),
  );
  const none = () =>
    empty(
      "No views yet",
      h("p", null, "Search for something, then choose “Save view”."),
      h("a.button", { href: "/" }, "Search"),
    );
  const load = latest(
    () => get("/views"),
    (views) => refill(list, views.length ? taxonomy(views) : none()),
  );
  onChange(load, signal);
  return load;
}
