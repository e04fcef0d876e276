// The changes that can be made to one picture. Each is bound to the picture that was on show when it began.

import { get } from "../api.js";
import { replacing, save } from "../changes.js";
import { ask } from "../widgets/dialog.js";
import { problem } from "../widgets/notices.js";
import { numbersOf } from "./geometry.js";
import { labelOf } from "./overlay.js";

let lastTag = "";

export function editsOf(picture) {
  const own = `/pictures/${picture.id}`;
  const idOf = (thing) => thing?.who_id ?? picture.id;

  /** `more` may hold a shape, and a `name`. */
  const tag = (what, more) => save("POST", `${own}/things`, { tag: (lastTag = what), ...more });

  async function relate(thing, role, chosen, typed) {
    const target = typed ? (await get("/items", { name: typed }).catch(problem))?.id : Number(chosen);
    if (!target) return typed ? null : problem({ message: "choose a thing, or type a name" });
    return save("POST", `/items/${idOf(thing)}/links`, { role, target });
  }

  return {
    tag,
    remove: (thing) => save("DELETE", `${own}/things/${thing.id}`),
    reshape: (thing, shape) => save("PUT", `${own}/things/${thing.id}/shape`, { ...shape, was: numbersOf(thing) }),
    retract: (statements) => save("POST", "/retract", { statements }),
    unclassify: (thing, name) => save("DELETE", `/items/${idOf(thing)}/classes`, { name }),

    askTag: (shape) =>
      ask({
        title: "What is this?",
        fields: [
          { label: "Class, or a known name", kinds: ["class", "individual"], create: "class", value: lastTag },
          { label: "Its name, if it has one", kinds: ["individual"], create: "name", optional: true },
        ],
        action: "Tag",
        submit: (what, name) => tag(what, { ...shape, name: name || null }),
      }),

    askName(thing) {
      const replace = replacing(`${own}/things/${thing.id}/name`, thing.named ? thing.who : "");
      return ask({
        title: "Who is this?",
        note: thing.named
          ? "Leave it empty to make this a stranger again."
          : "The same name means the same one in every picture.",
        fields: [
          {
            label: "Name",
            kinds: ["individual"],
            create: "name",
            value: thing.named ? thing.who : "",
            optional: thing.named,
          },
        ],
        submit: (name) => replace({ name: name || null }),
      });
    },

    askClass: (thing, old) =>
      ask({
        title: old ? `Not ${old}, but what?` : thing ? "What else is it?" : "What kind of picture is this?",
        note: thing?.named && `This holds for ${thing.who} in every picture.`,
        fields: [{ label: "Class", kinds: ["class"], create: "class", value: old }],
        submit: (name) => save("POST", `/items/${idOf(thing)}/classes`, { name, instead_of: old }),
      }),

    askRelation(thing) {
      const others = picture.things.filter((other) => other.who_id !== thing?.who_id);
      const options = Object.fromEntries(others.map((other) => [other.who_id, `${labelOf(other)} ${numberOf(other)}`]));
      return ask({
        title: `Relate ${thing ? labelOf(thing) : "this picture"}`,
        fields: [
          { label: "Relation", kinds: ["role"], create: "relation", placeholder: "holds, rides, ownedBy…" },
          { label: "To a thing in this picture", options: others.length ? options : { "": "There is no other" } },
          { label: "Or to somebody named", kinds: ["individual"], optional: true },
        ],
        submit: (...given) => relate(thing, ...given),
      });
    },

    askValue(thing, feature) {
      const was = feature ? ((thing ?? picture).values[feature] ?? "") : "";
      const value = { label: "Value", value: was, optional: Boolean(was), long: was.includes("\n") };
      const replace = replacing(`${own}/values`, was);
      return ask({
        title: feature ? `Edit ${feature}` : "Add a detail",
        note: was && "Leave it empty to remove it.",
        fields: feature
          ? [{ ...value, placeholder: { taken: "2020-07-14, 1957, 1960s or c. 1900", rating: "1 to 5" }[feature] }]
          : [{ label: "Detail", kinds: ["feature"], create: "detail", placeholder: "photographer, price…" }, value],
        submit: (...given) =>
          replace({ thing: thing?.id, feature: feature ?? given[0], value: given.at(-1) || null }, given.at(-2)),
      });
    },
  };
}

export const numberOf = (thing) => (thing.named ? "" : (thing.name.match(/#\d+$/)?.[0] ?? ""));
