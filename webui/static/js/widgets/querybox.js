// The query field, with completion, and with a mistake underlined where it stands.

import { debounced, fill, h, icon, latest } from "../dom.js";
import * as queries from "../search/queries.js";
import { sentence } from "../words.js";
import { completing, describe } from "./completion.js";

/** `pictures()` says whether the search is for pictures. `onSearch` gets what `queries.meant` gives. */
export function queryBox({ onSearch, pictures, placeholder, action = "Search" }) {
  const input = h("input", { "aria-label": "Query", spellcheck: "false", autocapitalize: "off", placeholder });
  const underlay = h("div.underlay", { "aria-hidden": "true" });
  const note = h("p.query-note", { id: "query-note", "aria-live": "polite" });

  const beforeCaret = () => input.value.slice(0, input.selectionStart);

  async function suggest() {
    const typed = beforeCaret();
    const { kept, options } = await queries.completions(typed, pictures());
    return options.map((one) => ({ typed, kept, label: one.text, hint: describe(one) }));
  }

  async function insert(option) {
    const typed = beforeCaret();
    // The list may be older than the last keystrokes, which may have begun another word.
    const { kept } = typed === option.typed ? option : await queries.completions(typed, pictures());
    if (!input.value.startsWith(typed)) return;
    input.setRangeText(`${option.label} `, kept.length, typed.length, "end");
    check();
  }

  function report({ finds, mistake }) {
    input.setAttribute("aria-invalid", Boolean(mistake));
    fill(note, mistake ? sentence(mistake.message) : finds).classList.toggle("problem", Boolean(mistake));
    if (typeof mistake?.before !== "string") return void fill(underlay);
    fill(underlay, mistake.before, h("mark", null, mistake.marked || "  "), " ".repeat(input.value.length + 2));
    underlay.scrollLeft = input.scrollLeft;
  }

  /** While it is being typed, shorthand is taken for what a search would make of it. */
  const check = latest((shorthand = false) => queries.check(input.value, { shorthand, pictures: pictures() }), report);
  const checkSoon = debounced(check, 500);
  input.setAttribute("aria-describedby", note.id);
  input.addEventListener("input", () => (fill(underlay), checkSoon(true)));
  input.addEventListener("scroll", () => (underlay.scrollLeft = input.scrollLeft));

  const submit = latest(
    () => queries.meant(input.value, pictures()),
    (meant) => input.isConnected && onSearch(meant),
  );
  const onsubmit = (event) => (event.preventDefault(), submit());
  const field = h("div.completing.query", null, icon("search"), input, underlay, completing(input, suggest, insert));
  const form = h("form.query-form", { role: "search", onsubmit }, field, h("button.primary", null, action));
  return { form, note, input, set: (text) => ((input.value = text.replace(/[\r\n]/g, " ")), check()) };
}
