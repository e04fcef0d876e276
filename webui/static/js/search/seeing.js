// @ts-check
// The offer to switch on the model that matches words with what the pictures show.

import { button, fill, h } from "../dom.js";
import { describing } from "../jobs.js";
import { problem } from "../widgets/notices.js";
import { counted, number, sentence } from "../words.js";

const ADDS = "Closeup can also look at the pictures themselves, and put the likeliest first for any words.";

/** @param {AbortSignal} signal */
export function seeingOffer(signal) {
  const element = h("div");
  let drawn = "";

  /** @param {any} state What GET /describing gives. */
  function offer({ installed, on, waiting, megabytes, running, error, counts }) {
    if (running) return "Looking at the pictures. You can go on searching, and the order gets better as it goes.";
    if (!installed)
      return [ADDS, h("span", null, "That needs an extra: ", h("code", null, "pip install 'closeup[models]'"))];
    // What a run that has ended leaves undone are files that cannot be read.
    if (on && (!waiting || "described" in counts)) return null;
    const download = megabytes
      ? ` It downloads a model of about ${number(megabytes)} MB once, and no picture leaves this computer.`
      : "";
    return [
      h("span", null, on ? `Closeup has not looked at ${counted(waiting, "picture")} yet.` : ADDS + download),
      error && h("span.problem", null, sentence(error)),
      button(on ? "Go on" : "Switch it on", () => describing.start({}).catch(problem), "small.primary"),
    ];
  }

  function draw() {
    const state = JSON.stringify({ ...describing.progress, done: 0, seconds_left: 0 });
    if (state === drawn) return;
    drawn = state;
    const content = describing.progress && offer(describing.progress);
    fill(element, content && h("p.note.seeing", null, content));
  }

  describing.onProgress(draw, signal);
  if (describing.lost) describing.look();
  draw();
  return { element, isOn: () => Boolean(describing.progress?.on) };
}
