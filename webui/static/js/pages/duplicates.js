// Groups of pictures that are copies of one another, shown while the server is still looking for more.

import { get } from "../api.js";
import { button, empty, fill, h, heading, refill } from "../dom.js";
import { rememberTrail } from "../picture/trail.js";
import { go } from "../router.js";
import { tile } from "../widgets/tile.js";
import { counted, number } from "../words.js";

const STEP = 50;

function card({ size, items }) {
  const folder = (item) => item.name.slice(0, item.name.lastIndexOf("/") + 1);
  const about = (item) => [item.width && `${item.width} × ${item.height} · `, folder(item)];
  return h(
    "section.card.copies",
    { onclick: () => rememberTrail(null, items) },
    h("h2", null, counted(size, "picture"), size > items.length && `, of which the first ${items.length}`),
    h(
      "ul.grid",
      null,
      items.map((item) => tile(item, null, h("small.muted.path", null, about(item)))),
    ),
  );
}

function standing({ count, finished, compared, pictures, unmeasured }) {
  const groups = counted(count, "group");
  const text = finished
    ? `${groups} among ${counted(pictures, "picture")}.`
    : `Still looking: ${groups} so far, among the first ${number(compared)} of ${counted(pictures, "picture")}.`;
  return [
    h("p", null, text, unmeasured > 0 && ` This leaves out ${counted(unmeasured, "picture")} not read from a file yet.`),
    // The work grows with the pairs, not with the pictures.
    !finished && h("progress", { value: (compared / pictures) ** 2, "aria-label": "Comparing" }),
    !finished && h("p.muted", null, "It pauses when you leave this page, and goes on when you come back."),
  ];
}

function paging({ count, groups }, offset) {
  const turn = (label, to) =>
    button(label, () => go(`/duplicates?offset=${to}`), "", { disabled: to < 0 || to >= count });
  const span = `${number(offset + 1)}–${number(offset + groups.length)} of ${number(count)}`;
  return count > STEP && [turn("Previous", offset - STEP), turn("Next", offset + STEP), h("span.muted", null, span)];
}

export function mountDuplicates(root, signal) {
  const status = h("div.indexing.comparing", { role: "status" }, h("p", null, "Comparing the pictures…"));
  const [list, foot] = [h("div.groups"), h("div.row")];
  const about = "The same picture, resized or saved again. Closeup only lists them; it never deletes a file.";
  const none = empty("No duplicates", h("p", null, "Of the pictures compared, none is a copy of another."));
  fill(root, h("div.narrow.wide", null, heading("Duplicates", about), status, list, none, foot));
  none.hidden = true;
  let visits = 0;

  /** A card that has not changed stays, with its thumbnails and the keyboard. */
  function draw(groups) {
    groups.forEach((group, at) => {
      const [old, content] = [list.children[at], JSON.stringify(group)];
      if (old?.content === content) return;
      const made = Object.assign(card(group), { content });
      old ? old.replaceWith(made) : list.append(made);
    });
    [...list.children].slice(groups.length).forEach((one) => one.remove());
  }

  return async (parameters) => {
    const [visit, offset] = [++visits, Number(parameters.get("offset")) || 0];
    scrollTo(0, 0);
    for (let finished = false; !finished; ) {
      const found = await get("/duplicates", { offset, limit: STEP });
      if (visit !== visits || signal.aborted) return;
      ({ finished } = found);
      if (finished && offset > 0 && offset >= found.count) return void go("/duplicates", { replace: true });
      fill(status, standing(found));
      draw(found.groups);
      none.hidden = !finished || found.count > 0;
      refill(foot, paging(found, offset));
    }
  };
}
