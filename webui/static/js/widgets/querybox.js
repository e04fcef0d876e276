// The query field, with completion, and with a mistake underlined where it stands.

import { get } from "../api.js";
import { debounced, fill, h, icon, latest } from "../dom.js";
import { isSelect, quote, sentence } from "../words.js";
import { completing, describe } from "./completion.js";
import { picturesOf, spelledOut } from "./shorthand.js";

const KEYWORDS = [
  "and",
  "or",
  "not",
  "some",
  "no",
  "only",
  "value",
  "min",
  "max",
  "exactly",
  "like",
  "has",
  "by",
  "within",
];
const TOKENS = /"(?:[^"\\]|\\.)*"?|'(?:[^'\\]|\\.)*'?|[\p{L}\p{N}_-]+|\S/gu;

/** The name that ends at the caret: where it starts, and its letters so far. */
function wordBefore(input) {
  const last = [...input.value.slice(0, input.selectionStart).matchAll(TOKENS)].at(-1);
  const open = last && last.index + last[0].length === input.selectionStart && /^('[^']*|[\p{L}_].*)$/u.test(last[0]);
  return open ? { start: last.index, letters: last[0].replace(/^'/, "") } : null;
}

/** At the very start, a class or a name stands for the pictures that show it. */
function option(found, classes) {
  const text = (classes && picturesOf(found, classes)) ?? quote(found.name);
  return { text, label: text, hint: describe(found) };
}

const finds = (words) =>
  words === "is a picture"
    ? ""
    : `Finds ${`whatever ${words}`.replace(/^whatever is a picture(,| and)/, "every picture that")}.`;

/** `classes` is as for `spelledOut`. */
export function queryBox({ onSearch, classes, placeholder, action = "Search" }) {
  const input = h("input", { "aria-label": "Query", spellcheck: "false", autocapitalize: "off", placeholder });
  const underlay = h("div.underlay", { "aria-hidden": "true" });
  const note = h("p.query-note", { id: "query-note", "aria-live": "polite" });

  async function suggest() {
    const word = wordBefore(input);
    if (!word || input.value[word.start - 1] === "?") return [];
    const keywords = KEYWORDS.filter((one) => word.start > 0 && one.startsWith(word.letters));
    const found = await get("/completions", { start: word.letters });
    const vocabulary = word.start === 0 ? await classes() : null;
    const names = found.map((one) => option(one, vocabulary));
    return [...keywords.map((text) => ({ text, label: text, hint: "keyword" })), ...names].slice(0, 10);
  }

  function insert({ text }) {
    input.setRangeText(`${text} `, wordBefore(input)?.start ?? input.selectionStart, input.selectionStart, "end");
    check();
  }

  function report({ words, error }) {
    input.setAttribute("aria-invalid", Boolean(error));
    fill(note, error ? sentence(error.message) : words && finds(words)).classList.toggle("problem", Boolean(error));
    if (!error?.column) return void fill(underlay);
    const letters = [...input.value];
    const [before, rest] = [letters.slice(0, error.column - 1).join(""), letters.slice(error.column - 1).join("")];
    fill(underlay, before, h("mark", null, rest.match(TOKENS)?.[0] ?? "  "), " ".repeat(rest.length + 2));
    underlay.scrollLeft = input.scrollLeft;
  }

  const checked = (q) => get(isSelect(q) ? "/select/check" : "/words", { q });
  /** While it is being typed, shorthand is taken for what a search would make of it. */
  const check = latest(async (typing) => {
    const typed = input.value.trim();
    const meant = typing ? await spelledOut(typed, classes) : typed;
    return typed ? checked(meant === typed ? input.value : meant).catch((error) => ({ error })) : {};
  }, report);
  const checkSoon = debounced(check, 500);
  input.setAttribute("aria-describedby", note.id);
  input.addEventListener("input", () => (fill(underlay), checkSoon(true)));
  input.addEventListener("scroll", () => (underlay.scrollLeft = input.scrollLeft));

  const submit = latest(
    () => spelledOut(input.value.trim(), classes),
    (q) => input.isConnected && onSearch(q),
  );
  const onsubmit = (event) => (event.preventDefault(), submit());
  const field = h("div.completing.query", null, icon("search"), input, underlay, completing(input, suggest, insert));
  const form = h("form.query-form", { role: "search", onsubmit }, field, h("button.primary", null, action));
  return { form, note, input, set: (text) => ((input.value = text.replace(/[\r\n]/g, " ")), check()) };
}
