// Previous and next follow the results as they were when the picture was opened: editing moves pictures between tabs.

import { get } from "../api.js";
import { recall, remember } from "../memory.js";
import { readSearch, request, searchAddress } from "../search/state.js";

const PAGE = 500;
const FURTHEST = 20_000;
const everything = () => ({ state: readSearch(new URLSearchParams()), ids: [] });
let trail = recall("trail") ?? everything();

const picturesOf = (items) => items.map((item) => item.picture).filter(Boolean);

function keep(state, ids) {
  trail = { state, ids: [...new Set(ids)] };
  remember("trail", trail);
}

export const rememberTrail = (state, items) => keep(state ?? everything().state, picturesOf(items));
export const resultsAddress = () => searchAddress(trail.state);

async function extend() {
  const known = trail.ids.length;
  for (let offset = 0; offset < FURTHEST && trail.ids.length === known; offset += PAGE) {
    const { items } = await get("/search", { ...request(trail.state), offset, limit: PAGE });
    keep(trail.state, [...trail.ids, ...picturesOf(items)]);
    if (items.length < PAGE) return;
  }
}

/** The id of the picture so many steps from this one, if there is one. */
export async function neighbour(id, step) {
  if (!trail.ids.includes(id)) {
    trail = everything();
    await extend();
    if (!trail.ids.includes(id)) keep(trail.state, [id, ...trail.ids]);
  }
  const at = trail.ids.indexOf(id) + step;
  if (at >= trail.ids.length) await extend();
  return trail.ids[at];
}

export const upcoming = (id) => trail.ids.includes(id) && trail.ids[trail.ids.indexOf(id) + 1];
