// @ts-check
// The queries that a search starts from, as the server has written them into the page.

const written = document.querySelector("meta[name=everything]")?.getAttribute("content") ?? "{}";

/** @type {{ pictures: string, things: string, regions: string }} */
export const EVERYTHING = JSON.parse(written);
