// Who changed the picture, and when. Finding that searches the whole log, so it is fetched only while unfolded.

import { get } from "../api.js";
import { fill, h } from "../dom.js";
import { described } from "../pages/history.js";

const SHOWN = 50;

const entry = (change) => h("li", null, described(change));

export function history(picture, { memory }) {
  // Choosing a thing draws the panel again with the same picture, whose history need not be fetched twice.
  if (memory.history?.picture !== picture) {
    const list = memory.history?.picture.id === picture.id ? memory.history.list : h("ol.history");
    memory.history = { picture, list };
  }
  const own = memory.history;
  const show = (changes) =>
    memory.history === own &&
    fill(own.list, changes.slice(0, SHOWN).map(entry), changes[SHOWN] && h("li.muted", null, "And earlier changes."));
  const ontoggle = ({ target }) => {
    memory.historyOpen = target.open;
    if (!target.open) return;
    own.fetched ??= get(`/pictures/${picture.id}/history`, { limit: SHOWN + 1 }).then(show, (error) =>
      fill(own.list, h("li.problem", null, error.message)),
    );
  };
  const summary = h("summary", { "data-key": "history" }, "Who changed this picture");
  return h(
    "section",
    { "aria-label": "History" },
    h("h2", null, "History"),
    h("details", { open: memory.historyOpen, ontoggle }, summary, own.list),
  );
}
