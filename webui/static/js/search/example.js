// @ts-check
// A picture from outside the collection as an example.

import { Refusal, upload } from "../api.js";

/**
 * Gives the token under which the server keeps it.
 * @param {Blob} file
 * @param {Record<string, number>} limits
 * @returns {Promise<string>}
 */
export async function keepFile(file, limits) {
  if (file.size > limits.upload) {
    throw new Refusal({ kind: "refused", message: `a file may take at most ${limits.upload / 1e6} MB` });
  }
  return (await upload("/examples", file)).file;
}

/** @type {(use: (file: File) => unknown, signal: AbortSignal) => void} */
export function onDroppedFile(use, signal) {
  /** @param {DragEvent} event */
  function handle(event) {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    const isOver = event.type === "dragover" || (event.type === "dragleave" && event.relatedTarget !== null);
    document.body.classList.toggle("dropping", isOver);
    if (event.type === "drop") use(event.dataTransfer.files[0]);
  }
  for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"]))
    addEventListener(type, handle, { signal });
}
