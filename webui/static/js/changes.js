// Every write goes through here: in order, saved at once, and undoable by the tab that made it.

import { Refusal, send } from "./api.js";
import { recall, remember } from "./memory.js";
import { showClash } from "./widgets/clash.js";
import { notify, problem } from "./widgets/notices.js";

const KEPT = 500;
const events = new EventTarget();
const otherTabs = new BroadcastChannel("closeup");
const stacks = recall("changes") ?? { undo: [], redo: [] };
let queue = Promise.resolve();
let pending = 0;

otherTabs.onmessage = () => announce({ elsewhere: true });
addEventListener("beforeunload", (event) => pending && event.preventDefault());

export const announce = (detail = {}) => events.dispatchEvent(new CustomEvent("change", { detail }));
export const onChange = (listener, signal) =>
  events.addEventListener("change", (event) => listener(event.detail), { signal });
export const can = (direction) => stacks[direction].length > 0;

function inTurn(work) {
  pending += 1;
  const done = queue.then(work).finally(() => (pending -= 1));
  queue = done.catch(() => {});
  return done;
}

function changed(detail) {
  remember("changes", stacks);
  otherTabs.postMessage("change");
  announce(detail);
}

/** Gives what the server saved, or null after showing why it refused. `about` comes back with its undoing. */
export async function save(method, path, fields, about = {}) {
  try {
    const saved = await inTurn(() => send(method, path, fields));
    if (saved.revision) {
      stacks.undo = [...stacks.undo, { revision: saved.revision, ...about }].slice(-KEPT);
      stacks.redo = [];
    }
    notify(saved.revision ? `Saved: ${saved.summary}` : "That was so already.", saved.revision && { Undo: undo });
    changed({});
    return saved;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    announce({ refused: true });
    if (error.kind !== "contradiction") return problem(error);
    const statements = await showClash(error);
    const retracted = statements && (await save("POST", "/retract", { statements }, about));
    const saved = retracted && (await save(method, path, fields, about));
    // It was taken back only for the sake of a change that has not come about.
    if (retracted && !saved && stacks.undo.at(-1)?.revision === retracted.revision) await undo();
    return saved;
  }
}

async function step(from, to, verb) {
  const entry = stacks[from].at(-1);
  if (!entry) return notify(`There is nothing to ${from} in this tab.`);
  try {
    const saved = await send("POST", `/${from}`, { revision: entry.revision });
    stacks[from].pop();
    stacks[to].push({ ...entry, revision: saved.revision });
    notify(`${verb}: ${saved.summary}`);
  } catch (error) {
    // A step that later changes have built on must not block the ones beneath it for ever.
    if (error.status < 500) stacks[from].pop();
    problem(error);
  }
  return changed({ [from]: entry });
}

export const undo = () => inTurn(() => step("undo", "redo", "Undone"));
export const redo = () => inTurn(() => step("redo", "undo", "Redone"));
