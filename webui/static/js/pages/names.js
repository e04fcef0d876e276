// @ts-check
// Renaming, merging and deleting people, records, relations and details.

import { save } from "../changes.js";
import { button, h, iconButton } from "../dom.js";
import { chip } from "../picture/facts.js";
import { ask } from "../widgets/dialog.js";
import { askTaggedEverywhere, setTaggedEverywhere } from "../widgets/marking.js";

/** @param {string} label */
const somebody = (label) => ({ label, kinds: ["individual"] });

/** @type {(title: string, field: object) => unknown} */
const rename = (title, field) =>
  ask({
    title,
    note: "Every statement and view follows, and files that go on using the old name find it.",
    fields: [field, { label: "New name" }],
    action: "Rename",
    submit: (/** @type {string} */ name, /** @type {string} */ to) => save("POST", "/classes/rename", { name, to }),
  });

const merge = () =>
  ask({
    title: "Two names for the same one",
    note: "All that was said of either is said of the one that stays. Details on which they differ go to Conflicts.",
    fields: [somebody("The name that goes"), somebody("The name that stays")],
    action: "Merge",
    submit: (/** @type {string} */ name, /** @type {string} */ into) => save("POST", "/names/merge", { name, into }),
  });

const remove = () =>
  ask({
    title: "Delete somebody, or a record",
    note: "All that is said of it goes. A picture that showed it keeps an unnamed tag.",
    fields: [somebody("Name")],
    action: "Delete",
    submit: (/** @type {string} */ name) => save("DELETE", "/names", { name }),
  });

async function tagEverywhere() {
  const title = "Who is tagged in all their pictures?";
  const name = await ask({ title, action: "Go on", fields: [somebody("Name")], submit: String });
  if (name) await askTaggedEverywhere(name, false);
}

/** @param {string} name */
const closed = (name) =>
  chip(
    "closed",
    `Every picture of ${name} is tagged`,
    iconButton("close", `Reopen ${name}`, () => setTaggedEverywhere(name, false)),
  );

/** @param {string[]} taggedEverywhere */
export const otherNames = (taggedEverywhere) => [
  h(
    "section",
    null,
    h("h3", null, "People and other names"),
    h("ul.facts", null, taggedEverywhere.map(closed)),
    h(
      "div.row",
      null,
      button("Somebody is tagged everywhere…", tagEverywhere),
      button("Rename somebody…", () => rename("Rename somebody", somebody("Name"))),
      button("Merge two names…", merge),
      button("Delete somebody…", remove, "danger"),
    ),
  ),
  h(
    "section",
    null,
    h("h3", null, "Relations and details"),
    h(
      "div.row",
      null,
      button("Rename a relation…", () => rename("Rename a relation", { label: "Relation", kinds: ["role"] })),
      button("Rename a detail…", () => rename("Rename a detail", { label: "Detail", kinds: ["feature"] })),
    ),
  ),
];
