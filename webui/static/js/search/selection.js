// Choosing many pictures, and the bar that acts on them.

import { get } from "../api.js";
import { button, h, iconButton, refill } from "../dom.js";
import { askAbsent, askComplete, askCompleteFor, askReopen, askTag } from "../widgets/marking.js";
import { notify } from "../widgets/notices.js";
import { number } from "../words.js";

export function selection(grid, limits, parameters) {
  const chosen = new Set();
  const bar = h("div.selection", { role: "toolbar", "aria-label": "Selection", hidden: true });
  let anchor = null;

  const act = (action) => async () => chosen.size > 0 && (await action([...chosen])) && clear();
  const actions = { tag: act(askTag), complete: act(askComplete) };

  function draw() {
    bar.hidden = !chosen.size;
    grid.list.classList.toggle("choosing", chosen.size > 0);
    for (const tick of grid.list.querySelectorAll(".tick"))
      tick.checked = chosen.has(Number(tick.parentNode.dataset.id));
    refill(
      bar,
      iconButton("close", "Select none", clear),
      h("strong", null, `${number(chosen.size)} selected`),
      button("Select all", all, "link"),
      button("Tag…", actions.tag, "primary"),
      button("Absent…", act(askAbsent)),
      button("Everything is tagged", actions.complete),
      button("One kind is tagged…", act(askCompleteFor)),
      button("Reopen…", act(askReopen)),
    );
  }

  function clear() {
    chosen.clear();
    draw();
  }

  function toggle(id, extend) {
    const ids = grid.items().map((item) => item.id);
    const [from, to] = [ids.indexOf(anchor), ids.indexOf(id)].sort((a, b) => a - b);
    if (extend && from >= 0) ids.slice(from, to + 1).forEach((one) => chosen.add(one));
    else if (!chosen.delete(id)) chosen.add(id);
    anchor = id;
    draw();
  }

  async function all() {
    const asked = parameters();
    for (let offset = 0, total = 1; asked?.pictures && offset < total; offset += limits.page) {
      if (offset >= limits.selection) return notify(`At most ${number(limits.selection)} can be selected at a time.`);
      const page = await get("/search", { ...asked, offset, limit: limits.page });
      if (JSON.stringify(asked) !== JSON.stringify(parameters())) return;
      page.items.forEach((item) => chosen.add(item.id));
      total = page.counts[asked.show];
      draw();
    }
  }

  function tick(item) {
    const onclick = (event) => toggle(item.id, event.shiftKey);
    return h("input.tick", {
      type: "checkbox",
      "aria-label": `Select ${item.name}`,
      checked: chosen.has(item.id),
      onclick,
    });
  }

  return { bar, tick, toggle, clear, all, ...actions, active: () => chosen.size > 0 };
}
