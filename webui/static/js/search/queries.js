// @ts-check
// The server writes, checks and completes queries. No script knows the language's keywords or its quoting.

import { get, send } from "../api.js";

/**
 * One condition of a search. `closeup.Part` says which fields each kind reads.
 * @typedef {object} Part
 * @property {"query" | "is" | "has" | "no" | "only" | "count" | "taken" | "colour" | "caption" | "path" | "like"} kind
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

/** @typedef {{ message: string, before?: string | null, marked?: string }} Mistake */
/** @typedef {{ text: string, kind: string, synonym: string | null }} Option */

/**
 * @param {Part[]} parts
 * @param {boolean} pictures Whether the search is for pictures, and not for other things.
 * @returns {Promise<string>}
 */
export async function write(parts, pictures) {
  const { q } = await send("POST", "/queries", { parts, pictures });
  return q;
}

/**
 * Whether the answer is a table, and the query for the pictures that show what it finds.
 * If the server does not say, the search goes ahead and reports the failure itself.
 * @param {string} q
 * @returns {Promise<{ table: boolean, showing: string | null }>}
 */
export function outline(q) {
  const plain = { table: false, showing: null };
  return q ? get("/queries/outline", { q }).catch(() => plain) : Promise.resolve(plain);
}

/**
 * The query that typed text stands for. If the server does not say, it stands for itself.
 * @param {string} text
 * @param {boolean} pictures
 * @returns {Promise<{ q: string, likeness: boolean }>}
 */
export function meant(text, pictures) {
  const itself = { q: text.trim(), likeness: false };
  return itself.q ? get("/queries/meant", { text, pictures }).catch(() => itself) : Promise.resolve(itself);
}

/**
 * @param {string} text
 * @param {{ shorthand: boolean, pictures: boolean }} reading With `shorthand`, it is checked as `meant` reads it.
 * @returns {Promise<{ finds?: string, mistake?: Mistake | null }>}
 */
export function check(text, reading) {
  if (!text.trim()) return Promise.resolve({});
  return get("/queries/check", { text, ...reading }).catch(({ message }) => ({ mistake: { message } }));
}

/**
 * Ways to finish the last word. Each option's text follows `kept`.
 * @param {string} text
 * @param {boolean} pictures
 * @returns {Promise<{ kept: string, options: Option[] }>}
 */
export const completions = (text, pictures) => get("/queries/completions", { text, pictures });
