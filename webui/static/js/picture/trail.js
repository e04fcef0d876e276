// @ts-check
// Previous and next follow the list as it was when the picture was opened: editing moves pictures between tabs.

import { get } from "../api.js";
import { recall, remember } from "../memory.js";
import { here } from "../router.js";

/** @import { Fields, Item } from "../api.js" */
/**
 * @typedef {object} Trail
 * @property {string} from The address of the list.
 * @property {number[]} ids
 * @property {Fields | null} request For GET /search, if the list goes on beyond those.
 */

const PAGE = 500;
const FURTHEST = 20_000;
/** @type {Trail} */
const ALL_PICTURES = { from: "/", ids: [], request: {} };
/** @type {Trail} */
let trail = recall("list") ?? ALL_PICTURES;

/** @param {Item[]} items */
const picturesOf = (items) => items.flatMap((item) => item.picture ?? []);

/** @param {Partial<Trail>} changes */
function keep(changes) {
  trail = { ...trail, ...changes, ids: [...new Set(changes.ids)] };
  remember("list", trail);
}

/** @type {(items: Item[], request?: Fields | null) => void} */
export const rememberTrail = (items, request = null) => keep({ from: here(), ids: picturesOf(items), request });
export const resultsAddress = () => trail.from;

async function extend() {
  const known = trail.ids.length;
  for (let offset = 0; trail.request && offset < FURTHEST && trail.ids.length === known; offset += PAGE) {
    const { items } = await get("/search", { ...trail.request, offset, limit: PAGE });
    keep({ ids: [...trail.ids, ...picturesOf(items)] });
    if (items.length < PAGE) return;
  }
}

/**
 * The id of the picture so many steps from this one, if there is one.
 * @param {number} id
 * @param {number} step
 */
export async function neighbour(id, step) {
  if (!trail.ids.includes(id)) {
    trail = ALL_PICTURES;
    await extend();
    if (!trail.ids.includes(id)) keep({ ids: [id, ...trail.ids] });
  }
  const at = trail.ids.indexOf(id) + step;
  if (at >= trail.ids.length) await extend();
  return trail.ids[at];
}

/** @param {number} id */
export const upcoming = (id) => trail.ids.includes(id) && trail.ids[trail.ids.indexOf(id) + 1];
