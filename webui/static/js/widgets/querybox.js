// @ts-check
// The search box: it completes, says what the words would find, and underlines a mistake where it stands.

import { get, refusal } from "../api.js";
import { debounced, fill, h, icon, latest } from "../dom.js";
import { write } from "../search/state.js";
import { sentence } from "../words.js";
import { completing, describe } from "./completion.js";

/** @import { Written } from "../search/state.js" */
/** @typedef {{ typed: string, text: string, label: string }} Option */

/**
 * @param {object} options
 * @param {(words: string, isEdited: boolean) => unknown} options.onSearch
 * @param {() => string | null} [options.things] Whether the search is for things, and not for pictures.
 * @param {string} [options.action]
 */
export function queryBox({ onSearch, things = () => null, action = "Search" }) {
  const placeholder = "Search in plain words, such as: a dog and no people in 2019";
  const input = h("input", { "aria-label": "Query", spellcheck: "false", autocapitalize: "off", placeholder });
  const underlay = h("div.underlay", { "aria-hidden": "true" });
  const note = h("p.query-note", { id: "query-note", "aria-live": "polite" });
  // What the search on show put here, as opposed to what has been typed since.
  let given = "";

  const beforeCaret = () => input.value.slice(0, input.selectionStart);

  /** @returns {Promise<Option[]>} */
  async function suggest() {
    const typed = beforeCaret();
    const options = await get("/queries/completions", { text: typed });
    return options.map((/** @type {Option} */ one) => ({ ...one, typed, hint: describe(one) }));
  }

  /** @param {Option} option */
  async function insert(option) {
    // The list may be older than the last keystrokes, which may have begun another word.
    const fresh = option.typed === beforeCaret() ? option : (await suggest()).find((one) => one.label === option.label);
    if (!fresh || !input.value.startsWith(fresh.typed)) return;
    input.setRangeText(`${fresh.text} `, 0, fresh.typed.length, "end");
    check();
  }

  /** @param {Partial<Written>} written */
  function report({ finds, mistake, terms }) {
    const isWrong = Boolean(mistake) && !terms?.length;
    const said = mistake && sentence(mistake.message);
    input.setAttribute("aria-invalid", isWrong);
    fill(note, isWrong ? said : said ? `Read as plain words. As a query: ${said}` : finds).classList.toggle(
      "problem",
      isWrong,
    );
    if (typeof mistake?.before !== "string") return void fill(underlay);
    fill(underlay, mistake.before, h("mark", null, mistake.marked || "  "), " ".repeat(input.value.length + 2));
    underlay.scrollLeft = input.scrollLeft;
  }

  /** @param {Written} [known] */
  const read = (known) =>
    known ??
    write({ words: input.value, things: things() }).catch((error) => ({ finds: sentence(refusal(error).message) }));
  const check = latest(read, report);
  const checkSoon = debounced(() => input.value !== given && check(), 400);

  /**
   * Shows a search. What has been typed stays for as long as the search is the same.
   * @param {Written} written
   */
  function show(written, isSame = false) {
    const isEdited = input.value !== given;
    given = written.text.replace(/[\r\n]/g, " ");
    if (isSame && isEdited && input.value !== given) return;
    if (input.value !== given) input.value = given;
    check(written);
  }

  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault();
    onSearch(input.value.trim(), input.value !== given);
  }

  input.setAttribute("aria-describedby", note.id);
  input.addEventListener("input", () => fill(underlay) && checkSoon());
  input.addEventListener("scroll", () => underlay.scrollTo(input.scrollLeft, 0));
  const field = h("div.completing.query", null, icon("search"), input, underlay, completing(input, suggest, insert));
  const form = h("form.query-form", { role: "search", onsubmit }, field, h("button.primary", null, action));
  return { form, note, input, show };
}
