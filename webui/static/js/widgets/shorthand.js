// A class, a name or a file name typed on its own stands for the pictures that it would find in any photo manager.

import { get } from "../api.js";
import { isSelect, literal, quote } from "../words.js";

const FILE_NAME = /^[^'"]+\.(jpe?g|png|tiff?|webp|hei[cf]|avif|gif|bmp)$/i;
const LONGEST_NAME = 200;

/** For a completion, given the vocabulary's classes. Null for what no picture shows. */
export function picturesOf({ name, kind, built_in }, classes) {
  if (built_in || !["class", "individual"].includes(kind)) return null;
  if (kind === "individual") return FILE_NAME.test(name) ? `{${quote(name)}}` : `depicts value ${quote(name)}`;
  const known = classes.find((one) => one.name === name);
  return known?.query.replace(/^Document and /, "") ?? `depicts some ${quote(name)}`;
}

/** Any other text comes back as it is. `classes()` gives a promise of the vocabulary, or null to look for things. */
export async function spelledOut(typed, classes) {
  if (!typed || typed.length > LONGEST_NAME || isSelect(typed)) return typed;
  const found = await get("/completions", { start: typed, kind: ["class", "individual"] }).catch(() => []);
  const match = found.find((one) => (one.synonym ?? one.name).toLowerCase() === typed.toLowerCase());
  if (!match) return FILE_NAME.test(typed) ? `path contains ${literal(typed)}` : typed;
  const vocabulary = await classes();
  const itself = match.kind === "class" ? quote(match.name) : `{${quote(match.name)}}`;
  return (vocabulary && picturesOf(match, vocabulary)) ?? itself;
}
