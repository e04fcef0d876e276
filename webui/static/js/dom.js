// Elements are built from nodes and never from markup, so a user's text stays text.

const SVG = "http://www.w3.org/2000/svg";

function dress(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (value === undefined || value === null || value === false) continue;
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "style") Object.entries(value).forEach((pair) => element.style.setProperty(...pair));
    else element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, children);
}

/** `h("a.button.primary", { href }, "text", child)`. */
export function h(selector, attributes, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = dress(document.createElement(tag), attributes, children);
  element.classList.add(...classes);
  return element;
}

export const svg = (tag, attributes, ...children) => dress(document.createElementNS(SVG, tag), attributes, children);

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(Boolean));
  return element;
}

/** As `fill`, and the keyboard stays on the control with the same `data-key`. */
export function refill(element, ...children) {
  const key = element.contains(document.activeElement) && document.activeElement.dataset.key;
  fill(element, children);
  const same = key && [...element.querySelectorAll("[data-key]")].find((one) => one.dataset.key === key);
  if (same) same.focus({ preventScroll: true });
}

const ICONS = {
  search: "M4 11a7 7 0 1 0 14 0 7 7 0 1 0-14 0M16 16l5 5",
  close: "M6 6l12 12M18 6 6 18",
  check: "m5 13 4.5 4.5L19 7",
  plus: "M12 5v14M5 12h14",
  minus: "M5 12h14",
  left: "m15 5-7 7 7 7",
  right: "m9 5 7 7-7 7",
  back: "M20 12H4m7-7-7 7 7 7",
  undo: "M9 14 4 9l5-5M4 9h10a5.5 5.5 0 0 1 0 11h-3",
  redo: "m15 14 5-5-5-5M20 9H10a5.5 5.5 0 0 0 0 11h3",
  keys: "M3 6h18v12H3zM7 10h.01M11 10h.01M15 10h.01M18 10h.01M8 14.5h8",
  pointer: "m5 3 14 8-6 2-2 6z",
  box: "M4 6h16v12H4z",
  polygon: "m12 3 9 7-4 11H8L3 9z",
  fit: "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5",
  eye: "M2 12c5-9 15-9 20 0-5 9-15 9-20 0M9 12a3 3 0 1 0 6 0 3 3 0 1 0-6 0",
  similar: "M4 9c3-4 5-1 8 0s5 2 8-1M4 16c3-4 5-1 8 0s5 2 8-1",
  good: "M7 11v9H3v-9zM7 11l4-8c3 0 3 3 2 6h6q2 0 2 2l-2 8q0 1-2 1H7",
  bad: "M7 13V4H3v9zM7 13l4 8c3 0 3-3 2-6h6q2 0 2-2l-2-8q0-1-2-1H7",
  sliders: "M4 7h9m4 0h3M4 17h3m4 0h9M15 4v6M9 14v6",
  trash: "M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13",
  tag: "M3 4h8l10 10-7 7L3 11zM7.5 8h.01",
  folder: "M3 5h6l2 3h10v11H3z",
  brush: "m20 4-9 9M11 13c-4-1-4 3-7 6 5 1 9-1 7-6",
  bolt: "M13 3 5 14h6l-1 7 8-11h-6z",
};

export const icon = (name) =>
  svg("svg", { class: "icon", viewBox: "0 0 24 24", "aria-hidden": "true" }, svg("path", { d: ICONS[name] }));

export const button = (label, onclick, kind = "", attributes = {}) =>
  h(`button${kind && `.${kind}`}`, { type: "button", "data-key": label, onclick, ...attributes }, label);

export function iconButton(name, label, onclick, attributes = {}) {
  const all = { type: "button", title: label, "aria-label": label, "data-key": label, onclick, ...attributes };
  return h("button.plain", all, icon(name));
}

export function select(label, options, value, onchange) {
  const choices = Object.entries(options).map(([key, text]) =>
    h("option", { value: key, selected: key === value }, text),
  );
  const attributes = { "aria-label": label, "data-key": label, onchange: (event) => onchange?.(event.target.value) };
  return h("select", attributes, choices);
}

export const empty = (title, ...rest) => h("div.empty", null, h("h2", null, title), rest);
export const heading = (title, text) => h("header.heading", null, h("h1", null, title), h("p.muted", null, text));

export function debounced(action, milliseconds) {
  let timer;
  return (...given) => {
    clearTimeout(timer);
    timer = setTimeout(() => action(...given), milliseconds);
  };
}

/** Wraps `fetching`, and hands its result to `use` only if no later call has begun. */
export function latest(fetching, use) {
  let calls = 0;
  return async (...given) => {
    const call = ++calls;
    const result = await fetching(...given);
    if (call === calls) use(result, ...given);
  };
}
