// Modal dialogs, and short forms in them.

import { button, debounced, fill, h, iconButton, latest, select } from "../dom.js";
import { isKnown, nameInput } from "./completion.js";

export function showDialog(title, ...content) {
  const close = iconButton("close", "Close", () => dialog.close());
  // The content comes first, so that the keyboard starts there.
  const dialog = h(
    "dialog",
    { "aria-label": title, onclose: () => dialog.remove() },
    h("h2", null, title),
    content,
    close,
  );
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

function control({ label, value = "", options, kinds, create, pictures, optional, long, placeholder }) {
  if (options) return select(label, options, value);
  const made = kinds
    ? nameInput({ label, kinds, create, pictures }).input
    : h(long ? "textarea" : "input", { autocomplete: "off" });
  return Object.assign(made, { value, required: !optional, placeholder: placeholder ?? "" });
}

/**
 * Stays open until `submit`, which gets the fields' values, gives something. Resolves to that, or to null.
 * `preview` gets the values as they are typed, and gives a sentence on what would happen.
 * @param {{ title: string, note?: unknown, content?: Node, fields?: any[], action?: string, submit: Function, preview?: Function }} form
 */
export function ask({ title, note, content, fields = [], action = "Save", submit, preview }) {
  const controls = fields.map(control);
  const failure = h("p.problem", { role: "alert" });
  const confirm = h("button.primary", null, action);
  const warned = new Set();
  const foreseen = preview && h("p.foreseen", { role: "status" });
  const typed = () => controls.map((one) => one.value.trim());
  let result = null;

  /** With `confirmNew`, a class that does not exist is made only at the second asking: it may be a typo. */
  async function isMeant(values) {
    for (const [at, name] of values.entries()) {
      if (!fields[at].confirmNew || !name || warned.has(name) || (await isKnown(name, fields[at].kinds))) continue;
      warned.add(name);
      fill(failure, `There is no class “${name}”. Correct it, or choose “${action}” again to make it.`);
      return false;
    }
    return true;
  }

  async function onsubmit(event) {
    event.preventDefault();
    if (confirm.disabled) return;
    fill(failure);
    confirm.disabled = true;
    try {
      const values = typed();
      result = (await isMeant(values)) && (await submit(...values));
    } finally {
      confirm.disabled = false;
    }
    if (result) dialog.close();
  }

  const rows = fields.map(({ label }, at) => h("label.field", null, label, controls[at].parentNode ?? controls[at]));
  const buttons = h(
    "div.buttons",
    null,
    confirm,
    button("Cancel", () => dialog.close()),
  );
  const form = h("form", { onsubmit }, note && h("p.muted", null, note), content, foreseen, rows, failure, buttons);
  const dialog = showDialog(title, form);
  if (preview) {
    const foresee = latest(
      () => preview(...typed()),
      (sentence) => fill(foreseen, sentence),
    );
    for (const type of ["input", "change"]) form.addEventListener(type, debounced(foresee, 250), true);
  }
  dialog.classList.add("form");
  controls[0]?.select?.();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(result || null)));
}
