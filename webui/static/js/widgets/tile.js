// A thumbnail that leads to its picture.

import { address, thumbnail } from "../api.js";
import { h } from "../dom.js";
import { fileName } from "../words.js";

export const pictureAddress = (item) =>
  address(`/picture/${item.picture}`, { thing: item.id === item.picture ? null : item.id });

export function tile(item, detail, ...extras) {
  const link = h(
    "a",
    { href: item.picture && pictureAddress(item), tabindex: 0, title: item.name, draggable: "false" },
    // Lazy must come before the source, or the browser has begun to load it.
    h("img", { loading: "lazy", decoding: "async", src: thumbnail(item.id), alt: "", draggable: "false" }),
    h("span.caption", null, h("span", null, fileName(item.name)), detail && h("small", null, detail)),
  );
  return h("li.tile", { "data-id": item.id, "data-kind": item.kind }, link, extras);
}
