// The list of what is in the picture. The selected thing opens to show all that is known of it.

import { button, h, icon, iconButton } from "../dom.js";
import { searchAddress, similarTo } from "../search/state.js";
import { askTaggedEverywhere, setTaggedEverywhere } from "../widgets/marking.js";
import { numberOf } from "./edits.js";
import { classChips, statementList, valueList } from "./facts.js";
import { colourOf, labelOf } from "./overlay.js";

function everywhere(thing) {
  const onclick = (event) => {
    event.preventDefault();
    return thing.tagged_everywhere ? setTaggedEverywhere(thing.who, false) : askTaggedEverywhere(thing.who, false);
  };
  const tick = h("input", { type: "checkbox", checked: thing.tagged_everywhere, "data-key": "everywhere", onclick });
  return h("label.check", null, tick, `Every picture of ${thing.who} is tagged`);
}

function details(thing, { sentences, searches, edits, drawFor }) {
  const link = (text, href) => h("a.button.small", { href }, text);
  const act = (text, action) => button(text, action, "small");
  return h(
    "div.details",
    null,
    !thing.depicted && h("p.muted", null, "Only drawn: searches do not count it as being in the picture."),
    classChips(thing, thing, edits),
    valueList(thing, thing, edits),
    statementList(thing.statements, sentences, edits),
    thing.named && everywhere(thing),
    h(
      "div.row",
      null,
      (thing.box || !thing.named) && act(thing.named ? "Change the name…" : "Name…", () => edits.askName(thing)),
      act("Relate…", () => edits.askRelation(thing)),
      act("Add a detail…", () => edits.askValue(thing)),
      thing.box ? act("Erase the outline", () => edits.reshape(thing, {})) : act("Draw its box", () => drawFor(thing)),
      thing.box && link("Find similar regions", similarTo(thing.id, true)),
      thing.named && link("All their pictures", searchAddress({ q: searches[thing.who] })),
    ),
  );
}

export function thingList(things, context) {
  function row(thing) {
    const open = thing.id === context.selected;
    const onclick = () => context.select(open ? null : thing.id);
    const shape = thing.polygons.length ? "polygon" : thing.box ? "box" : "tag";
    const main = h(
      "button.entry",
      { type: "button", "aria-expanded": `${open}`, "data-key": thing.id, onclick },
      icon(shape),
      h("span", null, labelOf(thing)),
      h("small", null, thing.named ? thing.classes.join(", ") : numberOf(thing)),
      thing.model_labelled && h("small", null, "model-labelled"),
    );
    const remove = iconButton("trash", `Remove ${labelOf(thing)} ${numberOf(thing)}`.trim(), () =>
      context.edits.remove(thing),
    );
    return h("li.thing", { style: colourOf(thing) }, h("div", null, main, remove), open && details(thing, context));
  }
  return things.length
    ? h("ul.things", { "aria-label": "Tags" }, things.map(row))
    : h("p.muted", null, "Nothing is tagged yet.");
}
