// @ts-check
// Every change in a sentence, with a way to undo it.

import { get } from "../api.js";
import { onChange, undoRevision } from "../changes.js";
import { button, empty, fill, h, heading } from "../dom.js";
import { growingList } from "../widgets/growing.js";
import { when } from "../words.js";

/** @typedef {{ number: number, time: string, kind: string, sentence: string, undone: boolean, author: string | null }} Change */

/** @type {Record<string, string>} */
const VERBS = { undo: "Undo: ", redo: "Redo: " };

/** @param {Change} change */
export const described = ({ kind, sentence, undone, author, time }) => [
  h(undone ? "s" : "span", null, VERBS[kind], sentence),
  h("p.muted", null, author && `${author} · `, h("time", { datetime: time }, when(time)), undone && " · undone"),
];

/** @param {Change} change */
function row(change) {
  const undo = () => undoRevision(change.number);
  const control = !change.undone && button("Undo", undo, "small", { "data-key": change.number });
  // Vectors are worked out after each drawing and each batch of pictures, and say nothing of their own.
  const hidden = change.kind === "index" && change.sentence.startsWith("Describe ");
  return h("li", { hidden }, h("div", null, described(change)), control);
}

/** @type {import("../router.js").Mount} */
export function mountHistory(root, signal) {
  const none = () => empty("Nothing has happened yet");
  const list = growingList("ul.lines.card", (window) => get("/history", window), row, none);
  const about = "Every change, by anybody, newest first. Undoing one leaves the later ones as they are.";
  fill(root, h("div.narrow", null, heading("History", about), list.element));
  onChange(list.reload, signal);
  return list.reload;
}
