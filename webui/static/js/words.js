// Numbers and names for people.

export const number = (count) => count.toLocaleString("en");
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
export const when = (time) => new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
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
