// @ts-check
// The address is the one place that holds the search. All that the page shows and does is worked out from it.

import { address, send } from "../api.js";
import { h } from "../dom.js";
import { go, isPlainClick } from "../router.js";
import { EVERYTHING } from "./starts.js";

/**
 * One condition. `closeup.Part` says which fields each kind reads.
 * @typedef {object} Part
 * @property {string} kind
 * @property {string} [text]
 * @property {string[]} [classes]
 * @property {string[]} [individuals]
 * @property {number | null} [at_least]
 * @property {number | null} [at_most]
 * @property {string | null} [since]
 * @property {string | null} [until]
 * @property {number} [share]
 * @property {Record<string, number>} [within]
 * @property {boolean} [in_region]
 */
/**
 * @typedef {object} Search
 * @property {string} words What was typed. Once the builder changes that, it is held as `parts` instead.
 * @property {Part[]} parts
 * @property {string | null} file The token of a picture from outside, which no query can name.
 * @property {string[]} within How far from that file a result may be, as in `colour:0.3`.
 * @property {string | null} by It is `sketch` if the file is one.
 * @property {string} show
 * @property {string | null} sort Null leaves it to suit the search.
 * @property {string | null} things
 * @property {number[]} good
 * @property {number[]} bad
 * @property {string | null} timeout
 */
/** @typedef {{ sense: string, label: string, text: string }} Choice */
/** @typedef {{ words: string, label: string, sense: string, part: Part, rest: string, choices: Choice[] }} Term */
/**
 * What the server makes of the words or the parts. POST /queries describes each field.
 * @typedef {object} Written
 * @property {string} q
 * @property {string} text
 * @property {string} finds
 * @property {Term[]} terms
 * @property {string[]} ignored
 * @property {string[]} labels
 * @property {string[]} judged
 * @property {boolean} table
 * @property {boolean} likeness
 * @property {boolean} phrases
 * @property {string} showing
 * @property {{ message: string, before: string | null, marked: string } | null} mistake
 */
/** @typedef {{ search: Search, written: Written, request: Record<string, any> }} Asked */

export const NO_FILE = { file: null, within: [], by: null };

/** @param {string} text An address may have been cut short or edited by hand. */
function partFrom(text) {
  try {
    const part = JSON.parse(text);
    return typeof part?.kind === "string" ? [part] : [];
  } catch {
    return [];
  }
}

/** @returns {Search} */
export function current() {
  const parameters = new URLSearchParams(location.search);
  const q = parameters.get("q");
  return {
    words: parameters.get("words") ?? "",
    parts: [...(q ? [{ kind: "query", text: q }] : []), ...parameters.getAll("part").flatMap(partFrom)],
    file: parameters.get("file"),
    within: parameters.getAll("within"),
    by: parameters.get("by"),
    show: parameters.get("show") ?? "yes",
    sort: parameters.get("sort"),
    things: parameters.get("things"),
    good: parameters.getAll("good").map(Number),
    bad: parameters.getAll("bad").map(Number),
    timeout: parameters.get("timeout"),
  };
}

/** @param {unknown} value */
const isBlank = (value) =>
  value === null || value === undefined || value === false || ['""', "[]", "{}"].includes(JSON.stringify(value));

/**
 * The same text for the same part, without the fields that say nothing.
 * @param {Part} part
 */
export const spelled = ({ kind, ...fields }) =>
  JSON.stringify({
    kind,
    ...Object.fromEntries(
      Object.entries(fields)
        .filter(([, value]) => !isBlank(value))
        .sort(),
    ),
  });

/** @param {Partial<Search> & { q?: string, offset?: number }} search `q` is short for one part that is a query. */
export function searchAddress({ words, q, parts = [], show, ...rest }, page = "/") {
  const isQuery = parts.length === 1 && parts[0].kind === "query";
  return address(page, {
    words: words || null,
    q: (isQuery ? parts[0].text : q) || null,
    part: isQuery ? [] : parts.map(spelled),
    show: show === "yes" ? null : show,
    ...rest,
  });
}

/** @typedef {Parameters<typeof searchAddress>[0]} Changes */

/** @type {(changes: Changes, options?: { replace?: boolean }) => Promise<void>} */
export const change = (changes, options) => go(searchAddress({ ...current(), ...changes }), options);

/** @type {(changes: Changes, options?: { replace?: boolean }) => Promise<void>} */
export const askInstead = (changes, options) => change({ show: "yes", timeout: null, ...changes }, options);

/**
 * A link to the search with some changes. The click may itself end an edit, so it looks at the address again.
 * @param {string} selector
 * @param {Changes} changes
 * @param {unknown} content
 */
export function link(selector, changes, content, attributes = {}, page = "/") {
  const target = () => searchAddress({ ...current(), ...changes }, page);
  /** @param {MouseEvent} event */
  const onclick = (event) => isPlainClick(event) && made.setAttribute("href", target());
  const made = h(selector, { ...attributes, href: target(), onclick }, content);
  return made;
}

/** @type {(search: Partial<Search>) => Promise<Written>} */
export const write = ({ words, parts, things }) => send("POST", "/queries", { words, parts, pictures: !things });

/**
 * The search with its query, and the parameters for GET /search.
 * @returns {Promise<Asked>}
 */
export async function resolve(search = current()) {
  const written = await write(search);
  const { words, parts, things, sort, ...rest } = search;
  const hasExample = written.likeness || search.file || search.good.length + search.bad.length > 0;
  const isOpen = search.show === "unknown" && (words || parts.length > 0);
  const usual = hasExample ? "similarity" : isOpen ? "likely" : "name";
  return { search, written, request: { ...rest, q: written.q, pictures: !things, sort: sort ?? usual } };
}

/**
 * The conditions, whether they were typed or built.
 * @param {Asked} asked
 * @returns {Part[]}
 */
export function partsOf({ search, written }) {
  if (written.table) return [];
  if (!search.words) return search.parts;
  return written.terms.length || written.q !== written.text
    ? written.terms.map((term) => term.part)
    : [{ kind: "query", text: written.q }];
}

/** @type {(id: number, region?: boolean) => string} */
export const similarTo = (id, region) =>
  searchAddress({ good: [id], ...(region && { q: EVERYTHING.regions, things: "1" }) });
