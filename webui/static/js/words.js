// Names for queries, and numbers and names for people.

const KEYWORDS = new Set(
  `and or not some no only value min max exactly has like another by within its on for type inverse thing nothing
   contains colour color true false subclassof equivalentto disjointwith subpropertyof inverseof domain range
   select ask where union all integer decimal string boolean date`.split(/\s+/),
);

function enclose(text, mark) {
  const escaped = text.replaceAll("\\", "\\\\").replaceAll(mark, `\\${mark}`);
  return mark + escaped.replaceAll("\n", "\\n").replaceAll("\r", "\\r") + mark;
}

export const quote = (name) =>
  /^\p{L}[\p{L}\d_]*$/u.test(name) && !KEYWORDS.has(name.toLowerCase()) ? name : enclose(name, "'");
export const literal = (text) => enclose(text, '"');
export const isSelect = (query) => /^\s*(select|ask)(?![\p{L}\p{N}_-])/iu.test(query);

export const number = (count) => count.toLocaleString("en");
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
export const fileName = (name) => name.slice(name.lastIndexOf("/") + 1) || name;

/** From a message of the server's, without the advice that only a program could take. */
export function sentence(message) {
  const text = message.replace("; try again with a longer timeout", "");
  return text[0].toUpperCase() + text.slice(1) + (/[.?!]$/.test(text) ? "" : ".");
}

/** The same class has the same colour in every picture. */
export const hue = (name) => [...name].reduce((sum, letter) => (sum * 31 + letter.codePointAt(0) * 47) % 360, 7);

/** Rounded down: no model is wholly sure. */
export const percent = (score) => `${Math.min(99, Math.floor(score * 100))}%`;
