// Stated, inferred and absent facts, each in its own look.

import { button, h, iconButton } from "../dom.js";

const USUAL = ["caption", "taken", "rating"];

export const chip = (kind, text, ...controls) => h(`li.fact.${kind}`, null, h("span", null, text), controls);

export function classChips(holder, thing, edits) {
  const stated = (name) =>
    chip(
      "stated",
      button(name, () => edits.askClass(thing, name), "bare", { title: "Change" }),
      iconButton("close", `Not ${name}`, () => edits.unclassify(thing, name)),
    );
  return h(
    "ul.facts",
    null,
    holder.classes.map(stated),
    holder.inferred.map((name) => h("li.fact.inferred", { title: "Follows from the vocabulary" }, name)),
    h(
      "li",
      null,
      button("+ Class", () => edits.askClass(thing), "link", { "data-key": `class ${holder.id}` }),
    ),
  );
}

export function valueList(holder, thing, edits) {
  const features = [...new Set([...(thing ? [] : USUAL), ...Object.keys(holder.values)])];
  function row(feature) {
    const value = Object.hasOwn(holder.values, feature) ? holder.values[feature] : "";
    const attributes = { "data-key": `${holder.id} ${feature}`, title: `Edit ${feature}` };
    const shown = value.replace(/^(\d{4}-\d\d-\d\d)T(?=[\d:.]+$)/, "$1 ");
    const edit = button(
      shown || "Add",
      () => edits.askValue(thing, feature),
      value ? "bare" : "bare.muted",
      attributes,
    );
    return h("div", null, h("dt", null, feature), h("dd", null, edit, feature === "taken" && holder.dated_by_name && h("small.muted", null, "from the file's name")));
  }
  return features.length > 0 && h("dl.values", null, features.map(row));
}

export function statementList(statements, sentences, edits) {
  const row = (statement) =>
    h(
      "li",
      null,
      h("span", { title: statement }, sentences[statement]),
      iconButton("close", `Take back: ${sentences[statement]}`, () => edits.retract(statement)),
    );
  return statements.length > 0 && h("ul.statements", null, statements.map(row));
}
