// The sections beside the picture. Each is a function of the picture and the page's context.

import { button, h, iconButton } from "../dom.js";
import { STRANGERS, askAbsent, askCompleteFor, markComplete } from "../widgets/marking.js";
import { problem } from "../widgets/notices.js";
import { number } from "../words.js";
import { chip, classChips, statementList, valueList } from "./facts.js";
import { history } from "./history.js";
import { suggested } from "./suggestions.js";
import { thingList } from "./things.js";

const FOLDED_FROM = 7;
const PEOPLE = "All people are tagged";
const section = (title, ...content) => h("section", { "aria-label": title }, h("h2", null, title), content);

function tags(picture, context) {
  const { edits } = context;
  const said =
    (kind, lead, ...more) =>
    ([name, statement]) =>
      chip(
        kind,
        `${lead} ${name}`,
        more.map((make) => make(name)),
        iconButton("close", `Take back: ${lead} ${name}`, () => edits.retract(statement)),
      );
  const present = said("stated", "Some", (name) => button("Tag it", () => edits.tag(name), "link"));
  return section(
    "In this picture",
    thingList(picture.things, context),
    h(
      "ul.facts",
      null,
      Object.entries(picture.present).map(present),
      Object.entries(picture.absent).map(said("absent", "No")),
      h(
        "li",
        null,
        button("+ Something is absent", () => askAbsent([picture.id]), "link"),
      ),
    ),
  );
}

export function toggleComplete({ id, complete, present }) {
  const untagged = Object.keys(present).join(" and some ");
  if (complete || !untagged) return markComplete([id], !complete);
  return problem({ message: `this picture shows some ${untagged} without a tag; choose “Tag it” first` });
}

function completeness(picture, context) {
  const ids = [picture.id];
  const tick = h("input", { type: "checkbox", role: "switch", checked: picture.complete, "data-key": "complete" });
  // The switch shows only what is saved.
  tick.addEventListener("click", (event) => (event.preventDefault(), toggleComplete(picture)));
  const aspects = h(
    "ul.facts",
    null,
    picture.complete_for.map((name) =>
      chip(
        "closed",
        name === context.people ? PEOPLE : `Every ${name} is tagged`,
        iconButton("close", `Reopen ${name}`, () => markComplete(ids, false, name)),
      ),
    ),
  );
  const ontoggle = ({ target }) => (context.memory.aspectsOpen = target.open);
  const folded = () =>
    h(
      "details",
      { open: context.memory.aspectsOpen, ontoggle },
      h("summary", { "data-key": "aspects" }, `Complete for ${number(picture.complete_for.length)} classes`),
      aspects,
    );
  const closed = picture.complete || picture.complete_for.length > 0;
  return section(
    "Completeness",
    h("label.switch", null, tick, "Everything in this picture is tagged"),
    h(
      "p.muted",
      null,
      picture.complete
        ? "Whatever has no tag counts as not there."
        : `Until then, what has no tag is unknown${closed ? ", except as said below" : ""}.`,
      closed && ` ${STRANGERS.replace(" then", "")}`,
    ),
    picture.complete_for.length >= FOLDED_FROM ? folded() : picture.complete_for.length > 0 && aspects,
    !picture.complete &&
      context.people &&
      !picture.complete_for.includes(context.people) &&
      button(`+ ${PEOPLE}`, () => markComplete(ids, true, context.people), "link"),
    !picture.complete && button("+ All of one kind are tagged", () => askCompleteFor(ids), "link"),
  );
}

function details(picture, { edits, sentences }) {
  return section(
    "Details",
    valueList(picture, null, edits),
    classChips(picture, null, edits),
    statementList(picture.statements, sentences, edits),
    h(
      "div.row",
      null,
      button("+ Detail", () => edits.askValue(null), "link"),
      button("+ Relation", () => edits.askRelation(null), "link"),
    ),
    h("p.muted.path", null, picture.name, picture.width && ` · ${picture.width} × ${picture.height}`),
    !picture.has_file && h("p.problem", null, "The file is missing. Index its folder to find it; the tags are kept."),
  );
}

const legend = () =>
  h(
    "ul.facts.legend",
    { "aria-label": "Legend" },
    ["stated", "inferred", "absent"].map((kind) => chip(kind, kind)),
  );

export const SECTIONS = [completeness, tags, suggested, details, history, legend];
