// Modal dialogs, and short forms in them.

import { button, fill, h, iconButton, select } from "../dom.js";
import { nameInput } from "./completion.js";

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

function control({ label, value = "", options, kinds, create, optional, long, placeholder }) {
  if (options) return select(label, options, value);
  const made = kinds
    ? nameInput({ label, kinds, create }).input
    : h(long ? "textarea" : "input", { autocomplete: "off" });
  return Object.assign(made, { value, required: !optional, placeholder: placeholder ?? "" });
}

/** Stays open until `submit`, which gets the fields' values, gives something. Resolves to that, or to null. */
export function ask({ title, note, fields = [], action = "Save", submit }) {
  const controls = fields.map(control);
  const failure = h("p.problem", { role: "alert" });
  const confirm = h("button.primary", null, action);
  let result = null;

  async function onsubmit(event) {
    event.preventDefault();
    if (confirm.disabled) return;
    fill(failure);
    confirm.disabled = true;
    try {
      result = await submit(...controls.map((one) => one.value.trim()));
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
  const dialog = showDialog(title, h("form", { onsubmit }, note && h("p.muted", null, note), rows, failure, buttons));
  dialog.classList.add("form");
  controls[0]?.select?.();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(result)));
}
