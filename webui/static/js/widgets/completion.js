// A list of suggestions under a text field. Enter takes what was typed unless an arrow key has chosen something.

import { get } from "../api.js";
import { fill, h, latest } from "../dom.js";

const KINDS = { individual: "name", role: "relation", feature: "detail", person: "name", text: "words" };
let made = 0;

export const describe = (found) => (found.synonym ? `for “${found.synonym}”` : (KINDS[found.kind] ?? found.kind));

const isCalled = (found, typed) => (found.synonym ?? found.name).toLowerCase() === typed.toLowerCase();
export const isKnown = async (typed, kinds) =>
  (await get("/completions", { start: typed, kind: kinds })).some((one) => isCalled(one, typed));

/** `suggest()` gives `[{ label, hint }]`, and `pick` gets the chosen one. */
export function completing(input, suggest, pick) {
  const list = h("ul.suggestions", { role: "listbox", id: `suggestions-${++made}`, hidden: true, tabindex: -1 });
  let options = [];
  let active = -1;

  function show(found, chosen = -1) {
    [options, active] = [document.activeElement === input ? found : [], chosen];
    fill(list, options.map(row)).hidden = !options.length;
    input.setAttribute("aria-expanded", options.length > 0);
    input.setAttribute("aria-activedescendant", active < 0 ? "" : `${list.id}-${active}`);
    list.children[active]?.scrollIntoView({ block: "nearest" });
  }

  function row(option, at) {
    const attributes = { role: "option", id: `${list.id}-${at}`, "aria-selected": `${at === active}` };
    const onclick = (event) => (event.preventDefault(), take(option));
    return h("li", { ...attributes, onclick }, h("span", null, option.label), h("small", null, option.hint));
  }

  const refresh = latest(
    (wanted) => (wanted ? suggest().catch(() => []) : []),
    (found) => show(found),
  );
  const hide = () => (show([]), refresh(false));
  const take = (option) => (hide(), pick(option));

  function onKey(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.isComposing) return;
    if (step && !options.length) refresh(true);
    else if (step) show(options, (Math.max(active, -Math.max(step, 0)) + step + options.length) % options.length);
    else if (event.key === "Enter" && active >= 0) take(options[active]);
    else if (event.key === "Escape" && options.length) hide();
    else return void (event.key === "Enter" && hide());
    event.preventDefault();
  }

  const roles = { role: "combobox", autocomplete: "off", "aria-autocomplete": "list", "aria-expanded": false };
  Object.entries({ ...roles, "aria-controls": list.id }).forEach((pair) => input.setAttribute(...pair));
  input.addEventListener("input", () => (show(options), refresh(true)));
  input.addEventListener("keydown", onKey);
  input.addEventListener("blur", hide);
  list.addEventListener("mousedown", (event) => event.preventDefault());
  return list;
}

/**
 * A field for one name. `create` is what a new one would be, or a list of such; with `list`, commas separate several.
 * @param {Record<string, any>} options
 */
export function nameInput({ label, kinds, create, pictures = false, list = false, onPick, ...attributes }) {
  const input = h("input", { "aria-label": label, spellcheck: "false", autocapitalize: "off", ...attributes });

  const start = () => (list ? input.value.lastIndexOf(",") + 1 : 0);

  async function suggest() {
    const typed = input.value.slice(start()).trim();
    const found = await get("/completions", { start: typed, kind: kinds, files: pictures });
    const fitting = found.filter(
      (one) => pictures || !(one.built_in || (one.kind === "individual" && one.name.includes("/"))),
    );
    const known = found.some((one) => isCalled(one, typed));
    const options = fitting.map((one) => ({ ...one, label: one.name, hint: describe(one) }));
    const fresh = [create ?? []].flat().map((kind) => ({ name: typed, label: typed, hint: `new ${kind}`, creates: kind }));
    // A list with nothing to add would only cover the buttons below the field.
    if (options.length === 1 && options[0].name === typed) return [];
    return typed && !known ? [...options, ...fresh] : options;
  }

  function pick(option) {
    input.value = `${input.value.slice(0, start())} ${option.name}`.trim();
    input.dispatchEvent(new Event("change"));
    onPick?.(option);
  }

  return { input, element: h("div.completing", null, input, completing(input, suggest, pick)) };
}
