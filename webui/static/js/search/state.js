// A search is its address, so Back and bookmarks work.

import { address } from "../api.js";
import { go } from "../router.js";
import { EVERYTHING } from "./starts.js";

export function readSearch(parameters) {
  const one = (name, otherwise = null) => parameters.get(name) ?? otherwise;
  return {
    q: one("q", ""),
    show: one("show", "yes"),
    sort: one("sort", "name"),
    things: one("things"),
    good: parameters.getAll("good").map(Number),
    bad: parameters.getAll("bad").map(Number),
    file: one("file"),
    within: parameters.getAll("within"),
    timeout: one("timeout"),
  };
}

export function searchAddress({ q, show, sort, ...rest }) {
  return address("/", {
    q: q || null,
    show: show === "yes" ? null : show,
    sort: sort === "name" ? null : sort,
    ...rest,
  });
}

export const search = (state, options) => go(searchAddress(state), options);

/** The parameters of GET /search. */
export function request({ q, things, ...rest }) {
  return { ...rest, q: q || (things ? EVERYTHING.things : EVERYTHING.pictures), pictures: !things };
}

export const similarTo = (id, region) =>
  searchAddress({ sort: "similarity", good: [id], ...(region && { q: EVERYTHING.regions, things: 1 }) });
