// What models suggest for the picture. None of it counts until it is accepted.

import { save } from "../changes.js";
import { button, h, iconButton } from "../dom.js";
import { percent } from "../words.js";

const SURE = 0.9;

function outline({ box: [left, top, width, height] }) {
  const sides = Object.entries({ left, top, width, height }).map(([side, share]) => [side, `${share * 100}%`]);
  return h("div.suggested-box", { style: Object.fromEntries(sides) });
}

function group(title, note, some, picture, sheet) {
  const sure = some.filter((one) => one.score >= SURE);
  const decide = (chosen, accept) =>
    save("POST", `/pictures/${picture.id}/suggestions`, { numbers: chosen.map((one) => one.number), accept });

  function row(one) {
    const box = one.box && sheet.appendChild(outline(one));
    const point = (on) => () => box?.classList.toggle("pointed", on);
    const act = (symbol, verb, accept) =>
      iconButton(symbol, `${verb} ${one.class_name}`, () => decide([one], accept), { "data-key": verb + one.number });
    return h(
      "li",
      { onpointerenter: point(true), onpointerleave: point(false), onfocusin: point(true), onfocusout: point(false) },
      h("span", null, one.class_name, one.new_class && h("small.muted", null, " new class")),
      h("small.muted", { title: `The score from ${one.model}` }, percent(one.score)),
      act("check", "Accept", true),
      act("close", "Reject", false),
    );
  }

  return h(
    "section",
    { "aria-label": title },
    h("h2", null, title),
    h("p.muted", null, note),
    h("ul.suggested", null, some.map(row)),
    sure.length > 1 && button(`Accept the ${sure.length} from ${percent(SURE)}`, () => decide(sure, true), "link"),
  );
}

const DISPUTED = "A model sees this, though the picture is said not to show it. Accept it, or reject it if it is wrong.";
const OPEN = "Model-labelled. Searches ignore these until you accept them.";

export function suggested(picture, { proposed: { suggestions, mistakes }, sheet }) {
  sheet.querySelectorAll(".suggested-box").forEach((box) => box.remove());
  return [
    mistakes.length > 0 && group("Likely mistakes", DISPUTED, mistakes, picture, sheet),
    suggestions.length > 0 && group("Suggested", OPEN, suggestions, picture, sheet),
  ];
}
