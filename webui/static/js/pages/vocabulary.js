// Editing the classes.

import { address, get } from "../api.js";
import { onChange, save } from "../changes.js";
import { button, empty, fill, h, heading, iconButton, latest, refill } from "../dom.js";
import { chip } from "../picture/facts.js";
import { go } from "../router.js";
import { searchAddress } from "../search/state.js";
import { ask } from "../widgets/dialog.js";
import { askTaggedEverywhere } from "../widgets/marking.js";
import { classTree } from "../widgets/tree.js";
import { counted, number, sentence } from "../words.js";
import { otherNames } from "./names.js";

const post = (path, fields) => save("POST", `/classes${path}`, fields);
const open = (name, options) => go(address("/vocabulary", { class: name }), options);
const thenOpen = async (saving, name) => (await saving) && (open(name, { replace: true }), true);
const classField = (label, more) => ({ label, kinds: ["class"], ...more });

const MOST_FORESEEN = 4;

function foreseen({ changed, classes }) {
  if (!changed) return "No answer would change.";
  const most = Object.entries(classes).sort((one, other) => other[1] - one[1]);
  const some = most.slice(0, MOST_FORESEEN).map(([name, count]) => `${number(count)} for ${name}`);
  const which = some.join(", ") + (most.length > MOST_FORESEEN ? " and more" : "");
  return `Answers would change for ${counted(changed, "picture")} or record${changed === 1 ? "" : "s"}: ${which}.`;
}

const previewOf = (edit, name) => (other) =>
  (other || edit === "move") &&
  get("/classes/preview", { edit, name, other: other || null }).then(foreseen, (error) => sentence(error.message));

const add = (parent) =>
  ask({
    title: "Add a class",
    fields: [{ label: "Name" }, classField("A kind of", { optional: true, value: parent, create: "class", confirmNew: true })],
    action: "Add",
    submit: (name, under) => thenOpen(post("", { name, parent: under || null }), name),
  });

const rename = (name) =>
  ask({
    title: `Rename ${name}`,
    note: "Every tag and view follows.",
    fields: [{ label: "New name", value: name }],
    action: "Rename",
    submit: (to) => thenOpen(post("/rename", { name, to }), to),
  });

const move = ({ name, stated_parents }) =>
  ask({
    title: `Move ${name}`,
    note: `Leave it empty for the top of the tree.${stated_parents.length > 1 ? ` This replaces ${stated_parents.join(" and ")}.` : ""}`,
    fields: [classField("A kind of", { optional: true, value: stated_parents[0], create: "class", confirmNew: true })],
    action: "Move",
    preview: previewOf("move", name),
    submit: (parent) => post("/move", { name, parent: parent || null }),
  });

const merge = (name) =>
  ask({
    title: `Merge ${name} into another class`,
    note: `Its tags, its subclasses and the views that use it go there, and “${name}” stays as a synonym.`,
    fields: [classField("Into")],
    action: "Merge",
    preview: previewOf("merge", name),
    submit: (into) => thenOpen(post("/merge", { name, into }), into),
  });

const addSynonym = (name) =>
  ask({
    title: `Another word for ${name}`,
    fields: [{ label: "Synonym" }],
    action: "Add",
    submit: (synonym) => post("/synonym", { name, synonym }),
  });

const addDisjoint = (name) =>
  ask({
    title: `Nothing is both ${name} and…`,
    fields: [classField("Class")],
    preview: previewOf("disjoint", name),
    submit: (other) => post("/disjoint", { name, other }),
  });

const REOPENED = {
  whole: "Only what was said of the whole collection",
  every: "Also pictures marked singly, or by an import",
};

const reopen = (name) =>
  ask({
    title: `Reopen ${name}`,
    note: "No tag is removed, and a picture in which everything is tagged stays so.",
    fields: [{ label: "Take back", options: REOPENED }],
    action: "Reopen",
    submit: (which) => post("/complete", { name, complete: false, every_mark: which === "every" }),
  });

const part = (title, text, ...content) =>
  h("section", null, h("h3", null, title), text && h("p.muted", null, text), content);

function removable(names, remove, adder) {
  const cross = (name) => iconButton("close", `Remove ${name}`, () => remove(name));
  return h(
    "ul.facts",
    null,
    names.map((name) => chip("stated", name, cross(name))),
    h("li", null, adder),
  );
}

function closure({ name, closed, closed_in }, pictures) {
  const everywhere = pictures > 0 && closed_in >= pictures;
  const state = everywhere
    ? `Every ${name} in the collection is tagged.`
    : closed_in
      ? `Every ${name} is tagged in ${number(closed_in)} of ${counted(pictures, "picture")}.`
      : "Where this tag is missing it is unknown, unless the picture itself is marked complete.";
  return part(
    "Completeness",
    `${state}${closed ? ` There is no ${name} beyond the known ones.` : ""}`,
    h(
      "div.row",
      null,
      !everywhere && button(`Every ${name} in the collection is tagged`, () => askTaggedEverywhere(name, true)),
      (closed || closed_in > 0) && button("Reopen across the collection", () => reopen(name)),
    ),
  );
}

function details(entry, pictures) {
  const { name, parents, stated_parents: stated } = entry;
  const parent = (one) =>
    chip(stated.includes(one) ? "stated" : "inferred", h("a", { href: address("/vocabulary", { class: one }) }, one));
  return [
    h(
      "header",
      null,
      h("h2", null, name),
      h("a", { href: searchAddress({ q: entry.query }) }, !entry.exact && "At least ", counted(entry.pictures, "picture")),
    ),
    h(
      "div.row",
      null,
      button("Rename…", () => rename(name)),
      button("Move…", () => move(entry)),
      button("Merge…", () => merge(name)),
      button("Add a kind…", () => add(name)),
      button("Delete", () => save("DELETE", "/classes", { name }), "danger"),
    ),
    entry.definition && part("Defined as", null, h("code", null, entry.definition)),
    part("A kind of", !parents.length && "It stands at the top of the tree.", h("ul.facts", null, parents.map(parent))),
    part(
      "Synonyms",
      "Other words that find this class when you tag or search.",
      removable(
        entry.synonyms,
        (synonym) => post("/synonym", { name, synonym, present: false }),
        button("+ Synonym", () => addSynonym(name), "link"),
      ),
    ),
    part(
      "Never also",
      "Knowing that a dog is no cat settles many searches.",
      removable(
        entry.disjoint,
        (other) => post("/disjoint", { name, other, disjoint: false }),
        button("+ Class", () => addDisjoint(name), "link"),
      ),
    ),
    !entry.definition && closure(entry, pictures),
  ];
}

export function mountVocabulary(root, signal) {
  const tree = classTree("Classes", (entry) => open(entry.name));
  const pane = h("div.card.class-details");
  const named = h("div.card.stack");
  let chosen = null;
  fill(
    root,
    h(
      "div.narrow.wide",
      null,
      heading("Vocabulary", "The classes you tag with. A search for a class also finds every kind of it."),
      h(
        "div.split",
        null,
        h(
          "div.card",
          null,
          button("Add a class", () => add(), "primary"),
          tree.element,
        ),
        h("div.stack", null, pane, named),
      ),
    ),
  );

  const load = latest(
    () => Promise.all([get("/classes"), get("/status")]),
    ([{ classes, tagged_everywhere }, status]) => {
      const entry = classes.find((one) => one.name === chosen);
      tree.show(classes, entry?.name);
      refill(
        pane,
        entry
          ? details(entry, status.pictures)
          : empty("Choose a class", h("p", null, "Then rename, move or merge it, or give it synonyms.")),
      );
      refill(named, otherNames(tagged_everywhere));
    },
  );
  onChange(load, signal);
  return async (parameters) => {
    chosen = parameters.get("class");
    await load();
    if (chosen && !matchMedia("(min-width: 900px)").matches) pane.scrollIntoView();
  };
}
