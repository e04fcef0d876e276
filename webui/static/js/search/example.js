// A picture from outside the collection as an example.

import { Refusal, upload } from "../api.js";

const SHOWN_BY_BROWSERS = /^image\/(jpeg|png|webp|gif|avif)$/;

export async function exampleFrom(file, limits) {
  if (file.size > limits.upload) {
    throw new Refusal({ kind: "refused", message: `a file may take at most ${limits.upload / 1e6} MB` });
  }
  const kept = await upload("/examples", file);
  return {
    name: file.name,
    file: kept.file,
    preview: SHOWN_BY_BROWSERS.test(file.type) ? URL.createObjectURL(file) : null,
  };
}

export function onDroppedFile(use, signal) {
  const hover = (on) => document.body.classList.toggle("dropping", on);
  const handle = (action) => (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    action(event);
  };
  addEventListener(
    "dragover",
    handle(() => hover(true)),
    { signal },
  );
  addEventListener("dragleave", (event) => event.relatedTarget || hover(false), { signal });
  addEventListener(
    "drop",
    handle(({ dataTransfer }) => (hover(false), use(dataTransfer.files[0]))),
    { signal },
  );
}
