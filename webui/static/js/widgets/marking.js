// Tagging and closing, for one picture or for many.

import { save } from "../changes.js";
import { counted } from "../words.js";
import { ask } from "./dialog.js";

export const STRANGERS = "People without a name then count as strangers: none of them is anybody you have named.";

const these = (ids) => (ids.length === 1 ? "this picture" : `these ${counted(ids.length, "picture")}`);
const tagField = (label, kinds) => [{ label, kinds, create: "class" }];

export const markComplete = (ids, complete, of) => save("POST", "/selection/complete", { ids, complete, of });

export const askTag = (ids) =>
  ask({
    title: `Tag ${these(ids)}`,
    note: "Pictures that have this tag already are left as they are.",
    fields: tagField("Class or name", ["class", "individual"]),
    action: "Tag",
    submit: (tag) => save("POST", "/selection/tags", { ids, tag }),
  });

export const askAbsent = (ids) =>
  ask({
    title: `What is not in ${these(ids)}?`,
    fields: tagField("Class or name", ["class", "individual"]),
    action: "Say it is absent",
    submit: (tag) => save("POST", "/selection/absent", { ids, tag }),
  });

export const askCompleteFor = (ids) =>
  ask({
    title: `All of one kind are tagged in ${these(ids)}`,
    note: `One that has no tag then counts as not there. ${STRANGERS}`,
    fields: [{ label: "Class", kinds: ["class"], create: "class", confirmNew: true }],
    action: "They are all tagged",
    submit: (of) => markComplete(ids, true, of),
  });

export const askComplete = (ids) =>
  ask({
    title: `Everything in ${these(ids)} is tagged`,
    note: `Whatever has no tag then counts as not there. ${STRANGERS}`,
    action: "Mark complete",
    submit: () => markComplete(ids, true),
  });

export const askReopen = (ids) =>
  ask({
    title: `Reopen ${these(ids)}`,
    note: "Leave it empty to take back that everything is tagged, or name the kind that is not all tagged after all.",
    fields: [{ label: "Class", kinds: ["class"], optional: true }],
    action: "Reopen",
    submit: (of) => markComplete(ids, false, of || null),
  });

export const setTaggedEverywhere = (name, complete) => save("POST", "/classes/complete", { name, complete });

export const askTaggedEverywhere = (name, isClass) =>
  ask({
    title: isClass ? `Every ${name} in the collection is tagged` : `Every picture of ${name} is tagged`,
    note: isClass
      ? `A picture without this tag then counts as showing none. Pictures indexed later stay open. ${STRANGERS}`
      : `Every other picture, now or later, then counts as not showing ${name}. ${STRANGERS}`,
    action: "That is so",
    submit: () => setTaggedEverywhere(name, true),
  });
