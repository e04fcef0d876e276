// @ts-check
// Work that the server does in the background. While it runs, every page shows how far it has got.

import { get, refusal, send } from "./api.js";
import { announce } from "./changes.js";
import { fill, h } from "./dom.js";
import { number } from "./words.js";

/**
 * @typedef {object} Progress
 * @property {boolean} running
 * @property {string | null} folder
 * @property {number} done
 * @property {number} total
 * @property {number | null} seconds_left
 * @property {Record<string, number>} counts
 * @property {string | null} error
 * @property {number} [megabytes] How much of a model has still to be downloaded.
 * @property {boolean} [on] Whether the descriptor is switched on.
 */

const POLL_MILLISECONDS = 400;
const RETRY_MILLISECONDS = 1500;

class Job extends EventTarget {
  /** @type {Progress | null} */
  progress = null;
  /** Whether the last look at it failed. */
  lost = false;
  #looks = 0;

  /**
   * @param {string} path
   * @param {string} title
   * @param {string} starting What it does before it knows how many steps there are.
   */
  constructor(path, title, starting) {
    super();
    this.path = path;
    this.title = title;
    this.starting = starting;
  }

  /** @param {import("./api.js").Fields} fields */
  async start(fields) {
    await send("POST", this.path, fields);
    await this.look(true);
  }

  /** Goes on looking for as long as it runs, whatever requests fail. A later call takes over. */
  async look(wasRunning = this.progress?.running) {
    const look = ++this.#looks;
    const found = await get(this.path).catch((error) => void refusal(error));
    if (look !== this.#looks) return;
    this.lost = !found;
    this.progress = found ?? this.progress;
    this.dispatchEvent(new Event("progress"));
    if (found?.running || (wasRunning && this.lost)) {
      setTimeout(() => look === this.#looks && this.look(true), this.lost ? RETRY_MILLISECONDS : POLL_MILLISECONDS);
    } else if (wasRunning) announce({ elsewhere: true });
  }

  /** @type {(listener: () => unknown, signal?: AbortSignal) => void} */
  onProgress = (listener, signal) => this.addEventListener("progress", listener, { signal });

  bar() {
    if (!this.progress?.running) return null;
    const { folder, done, total, seconds_left: left, megabytes } = this.progress;
    const starting = megabytes ? `Downloading the model: ${number(megabytes)} MB to go` : this.starting;
    const steps = total ? `${number(done)} of ${number(total)}${left === null ? "" : `, ${timeLeft(left)}`}` : starting;
    return h(
      "div.job",
      null,
      h("span", null, this.title, folder && ` ${folder}`),
      h("progress", { max: total || 1, value: total ? done : null, "aria-label": this.title }),
      h("span.muted", null, this.lost ? "No answer from Closeup; trying again…" : steps),
    );
  }
}

/** @param {number} seconds */
function timeLeft(seconds) {
  if (seconds < 60) return "less than a minute left";
  return seconds < 5400
    ? `about ${Math.round(seconds / 60)} min left`
    : `about ${Math.round(seconds / 3600)} hours left`;
}

export const indexing = new Job("/indexing", "Indexing", "Looking for pictures…");
export const describing = new Job("/describing", "Looking at the pictures", "Loading the model…");
const JOBS = [indexing, describing];

/** @param {HTMLElement | null} holder */
export function showJobs(holder) {
  const draw = () =>
    fill(
      holder,
      JOBS.map((job) => job.bar()),
    );
  for (const job of JOBS) {
    job.onProgress(draw);
    // Another tab, another person or the command line may have started it.
    addEventListener("focus", () => job.look());
  }
  addEventListener("arrived", () => indexing.look());
  describing.look();
}
