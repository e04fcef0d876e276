// @ts-check
// Every write goes through here: in order, saved at once, and undoable by the tab that made it.

import { address, refusal, send } from "./api.js";
import { recall, remember } from "./memory.js";
import { showBuiltOn, showClash } from "./widgets/clash.js";
import { notify, problem } from "./widgets/notices.js";

/** @import { Fields, Item, Refusal } from "./api.js" */
/** @typedef {{ revision: number | null, sentence: string | null, id: number | null }} Saved */
/** @typedef {{ revision: number, item?: Item }} Step */
/** @typedef {{ refused?: boolean, elsewhere?: boolean, undo?: Step, redo?: Step }} News */
/** @typedef {"undo" | "redo"} Direction */

const KEPT = 500;
const DONE = { undo: "Undone", redo: "Redone" };
const events = new EventTarget();
const otherTabs = new BroadcastChannel("closeup");
/** @type {Record<Direction, Step[]>} */
const stacks = recall("changes") ?? { undo: [], redo: [] };
/** @type {Promise<unknown>} */
let queue = Promise.resolve();
let pending = 0;

otherTabs.onmessage = () => announce({ elsewhere: true });
addEventListener("beforeunload", (event) => pending && event.preventDefault());

/** @param {News} detail */
export const announce = (detail = {}) => events.dispatchEvent(new CustomEvent("change", { detail }));

/** @type {(listener: (news: News) => unknown, signal?: AbortSignal) => void} */
export const onChange = (listener, signal) =>
  events.addEventListener("change", (event) => listener(/** @type {CustomEvent} */ (event).detail), { signal });

/** @param {Direction} direction */
export const can = (direction) => stacks[direction].length > 0;

/** @type {<T>(work: () => Promise<T>) => Promise<T>} */
const inTurn = (work) => {
  pending += 1;
  const done = queue.then(work).finally(() => pending--);
  queue = done.catch(() => {});
  return done;
};

/** @param {News} news */
function changed(news) {
  remember("changes", stacks);
  otherTabs.postMessage("change");
  announce(news);
}

/**
 * Gives what the server saved, or null after showing why it refused.
 * @param {string} method
 * @param {string} path
 * @param {Fields} [fields]
 * @param {object} [options]
 * @param {Item} [options.item] Comes back in the news of its undoing.
 * @param {string[]} [options.retracting] Statements to take back in the same change.
 * @param {(refused: Refusal) => void} [options.onRefused]
 * @returns {Promise<Saved | null>}
 */
export async function save(method, path, fields, options = {}) {
  const { item, retracting = [], onRefused } = options;
  try {
    const saved = await inTurn(() => send(method, address(path, { retracting }), fields));
    if (saved.revision) {
      stacks.undo = [...stacks.undo, { revision: saved.revision, item }].slice(-KEPT);
      stacks.redo = [];
    }
    notify(saved.revision ? `Saved: ${saved.sentence}` : "That was so already.", saved.revision && { Undo: undo });
    changed({});
    return saved;
  } catch (error) {
    const refused = refusal(error);
    onRefused?.(refused);
    announce({ refused: refused.status > 0 });
    if (refused.kind !== "contradiction") return problem(refused);
    const statement = await showClash(refused);
    return statement && save(method, path, fields, { ...options, retracting: [...retracting, statement] });
  }
}

/**
 * Gives a function that saves a new name or value. If another is there than `was`, the refusal shows it, and the
 * next try replaces it. `key` tells apart the values that one form can set.
 * @param {string} path
 * @param {string} was
 * @returns {(fields: Fields, key?: string) => Promise<Saved | null>}
 */
export function replacing(path, was) {
  const seen = new Map();
  return (fields, key) => {
    /** @param {Refusal} refused */
    const onRefused = ({ current }) => current !== null && seen.set(key, current);
    return save("PUT", path, { ...fields, was: seen.get(key) ?? was }, { onRefused });
  };
}

/**
 * Null if later changes build on it, and the person would rather keep them.
 * @param {Direction} direction
 * @param {number} revision
 * @returns {Promise<Saved | null>}
 */
async function revert(direction, revision) {
  try {
    return await send("POST", `/${direction}`, { revision });
  } catch (error) {
    const refused = refusal(error);
    if (refused.kind === "not-found") refused.message = "that has been undone already, perhaps in another tab";
    if (refused.kind !== "built-on") throw refused;
    return (await showBuiltOn(refused.later)) ? send("POST", "/undo", { revision, together: true }) : null;
  }
}

/**
 * @param {Direction} from
 * @param {Step | undefined} entry
 */
async function step(from, entry) {
  if (!entry) return notify(`There is nothing to ${from} in this tab.`);
  let isSpent = true;
  try {
    const saved = await revert(from, entry.revision);
    if (saved?.revision) {
      stacks[from === "undo" ? "redo" : "undo"].push({ ...entry, revision: saved.revision });
      notify(`${DONE[from]}: ${saved.sentence}`);
    }
  } catch (error) {
    // A step that is refused must not block the ones beneath it for ever. The history still has it.
    const { status } = refusal(error);
    isSpent = status > 0 && status < 500;
    problem(error);
  }
  if (isSpent) stacks[from] = stacks[from].filter((other) => other.revision !== entry.revision);
  changed({ [from]: entry });
}

export const undo = () => inTurn(() => step("undo", stacks.undo.at(-1)));
export const redo = () => inTurn(() => step("redo", stacks.redo.at(-1)));

/** @param {number} revision Any in the history, whoever made it. */
export const undoRevision = (revision) => inTurn(() => step("undo", { revision }));
