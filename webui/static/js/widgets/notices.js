// One line at the foot of the page for what has just happened. A problem stays until it is dismissed.

import { button, fill, h, iconButton } from "../dom.js";
import { sentence } from "../words.js";

const holder = document.getElementById("notices");
const SECONDS = 5;

export function notify(text, actions) {
  const buttons = Object.entries(actions || {}).map(([label, action]) => button(label, action, "link"));
  const notice = h("div.notice", null, h("span", null, text), buttons);
  fill(holder, [...holder.querySelectorAll(".wrong")], notice);
  setTimeout(() => notice.remove(), SECONDS * 1000);
}

/** In the open form if there is one, so that what was typed can be mended. */
export function problem(error, retry) {
  const place = [...document.querySelectorAll("dialog[open] .problem")].at(-1);
  const dismiss = iconButton("close", "Dismiss", () => dismiss.parentNode.remove());
  const again = retry && button("Try again", () => (dismiss.parentNode.remove(), retry()), "link");
  if (place) fill(place, sentence(error.message));
  else fill(holder, h("div.notice.wrong", { role: "alert" }, h("span", null, sentence(error.message)), again, dismiss));
  return null;
}
