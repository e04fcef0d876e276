// Keyboard shortcuts, and the overlay that lists those in force.

import { h } from "./dom.js";
import { showDialog } from "./widgets/dialog.js";

const SHOWN = { ArrowLeft: "←", ArrowRight: "→", ArrowUp: "↑", ArrowDown: "↓", Escape: "Esc", " ": "Space" };
const groups = new Set();

/** Each binding is `[keys, what it does, action]`. An action that returns false leaves the key to the browser. */
export function bindKeys(title, bindings, signal) {
  if (signal?.aborted) return;
  const group = { title, bindings };
  groups.add(group);
  signal?.addEventListener("abort", () => groups.delete(group));
}

function spelled(event) {
  const letter = /^\p{L}$/u.test(event.key);
  const shift = event.shiftKey && (letter || event.key.length > 1);
  return `${event.ctrlKey || event.metaKey ? "Ctrl+" : ""}${shift ? "Shift+" : ""}${letter ? event.key.toUpperCase() : event.key}`;
}

function isTyping(event, key) {
  const field = event.target.closest?.("input:not([type=checkbox]), textarea, select");
  // In an empty field there is no typing to undo.
  return field && !(field.value === "" && /^Ctrl\+(Shift\+)?[ZY]$/.test(key));
}

addEventListener("keydown", (event) => {
  if (!event.key || event.defaultPrevented || event.altKey || document.querySelector("dialog[open]")) return;
  const key = spelled(event);
  if (isTyping(event, key)) return void (key === "Escape" && event.target.blur());
  const binding = [...groups].flatMap((group) => group.bindings).findLast(([keys]) => keys.includes(key));
  // Holding a key down may move or zoom, but must not say something of picture after picture.
  if (!binding || (event.repeat && !/Arrow|^[-+=]$/.test(key))) return;
  if (binding[2](event, key) !== false) event.preventDefault();
});

const keyCap = (key) =>
  h(
    "kbd",
    null,
    key.replace(/Arrow\w+|Escape|^ $/, (name) => SHOWN[name]),
  );

export function showKeys() {
  const section = ({ title, bindings }) =>
    h(
      "section",
      null,
      h("h3", null, title),
      h(
        "dl.keys",
        null,
        bindings.map(([keys, what]) => h("div", null, h("dt", null, what), h("dd", null, keys.map(keyCap)))),
      ),
    );
  showDialog("Keyboard shortcuts", [...groups].reverse().map(section));
}
