// @ts-check
// The JSON API. A refusal is thrown as a `Refusal`, with the server's fields.

import { released } from "./pointer.js";

/** @typedef {Record<string, unknown>} Fields */
/** @typedef {{ id: number, name: string, kind: string, picture: number | null, width?: number, height?: number }} Item */

const PREFIX = "/api/v1";

export class Refusal extends Error {
  kind = "";
  /** It is 0 if no answer came, and then a write may or may not have been saved. */
  status = 0;
  /** @type {string | null} */
  current = null;
  /** @type {string[]} */
  later = [];

  /** @param {{ kind: string, message: string, clash?: { sentence: string }[] }} failure */
  constructor(failure) {
    super(failure.message);
    Object.assign(this, failure);
    // The server's own message quotes the statements.
    const sentences = failure.clash?.map((one) => one.sentence).join(" ");
    if (sentences) this.message = `nothing was changed, since these cannot all be true: ${sentences}`;
  }
}

/**
 * For a `catch`: anything but a refusal is a fault in a script, and is thrown on.
 * @param {unknown} error
 */
export function refusal(error) {
  if (error instanceof Refusal) return error;
  throw error;
}

/**
 * @param {string} path
 * @param {Fields} parameters A list is given by repeating the parameter.
 */
export function address(path, parameters = {}) {
  const pairs = Object.entries(parameters).flatMap(([name, value]) =>
    [value ?? []].flat().map((one) => [name, `${one}`]),
  );
  return pairs.length ? `${path}${path.includes("?") ? "&" : "?"}${new URLSearchParams(pairs)}` : path;
}

/**
 * @param {string} method
 * @param {string} path
 * @param {BodyInit} [body]
 * @param {string} [type]
 */
async function ask(method, path, body, type) {
  const headers = { "X-Closeup-Quiet": "1", ...(type && { "Content-Type": type }) };
  const response = await fetch(PREFIX + path, { method, headers, body }).catch(() => {
    throw new Refusal({ kind: "offline", message: "Closeup cannot be reached; is it still running?" });
  });
  const isFile = response.ok && response.headers.has("Content-Disposition");
  const result = await (isFile ? response.blob() : response.json()).catch(() => {
    throw new Refusal({ kind: "fault", message: `the server's answer (${response.status}) could not be read` });
  });
  await released();
  if (result.error?.status === 401) location.reload();
  if (result.error?.status) throw new Refusal(result.error);
  return result;
}

/** @type {(path: string, parameters?: Fields) => Promise<any>} */
export const get = (path, parameters) => ask("GET", address(path, parameters));

/** @type {(path: string, file: Blob) => Promise<any>} */
export const upload = (path, file) => ask("POST", path, file, "application/octet-stream");

/** @type {(method: string, path: string, fields?: Fields) => Promise<any>} */
export const send = (method, path, fields) =>
  method === "DELETE"
    ? ask(method, address(path, fields))
    : ask(method, path, JSON.stringify(fields), "application/json");

/** @param {string} file */
export const example = (file) => address(`${PREFIX}/examples`, { file });

/** @param {number} id */
export const thumbnail = (id) => `${PREFIX}/items/${id}/thumbnail`;

/** @type {(id: number, longest?: number) => string} */
export const image = (id, longest) => address(`${PREFIX}/items/${id}/image`, { longest });
