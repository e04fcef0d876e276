// @ts-check
// The indexed folders with their reports, and how to start with an empty collection.

import { get, refusal } from "../api.js";
import { onChange, save } from "../changes.js";
import { button, fill, h, heading, icon, latest, refill } from "../dom.js";
import { indexing } from "../jobs.js";
import { ask } from "../widgets/dialog.js";
import { problem } from "../widgets/notices.js";
import { counted, sentence } from "../words.js";
import { missingPictures, runReport } from "./reports.js";

/** @typedef {{ name: string, location: string, pictures: number, missing: number, state: string }} Folder */
/** @typedef {{ may_add_folders: boolean }} Status */

/** @type {Record<string, string>} */
const STATES = {
  gone: "This folder is not there. Plug its drive in or, if it has moved, index it in its new place.",
  back: "Missing files are there again. Index the folder to take them in.",
  unfinished: "Its last run did not finish. Indexing again goes on from where that stopped.",
  empty: "No pictures were found in it.",
};

/** @param {Status} status */
function folderForm({ may_add_folders }) {
  if (!may_add_folders) {
    return h("p.muted", null, "To add a folder, run ", h("code", null, "closeup index FOLDER"), " on the server.");
  }
  const input = h("input", { "aria-label": "Folder", placeholder: "~/Pictures", required: true, spellcheck: "false" });
  const failure = h("p.problem", { role: "alert" });

  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault();
    fill(failure);
    indexing.start({ folder: input.value }).catch((error) => fill(failure, sentence(refusal(error).message)));
  }

  return h("form.inline", { onsubmit }, input, h("button.primary", null, "Index this folder"), failure);
}

/** @type {(status: Status, signal: AbortSignal) => HTMLElement} */
export function gettingStarted(status, signal) {
  const outcome = h("div.indexing", { role: "status" });

  async function report() {
    const [[run], { pictures }] = await Promise.all([get("/indexing/runs"), get("/status")]);
    // A whole load, since the search page of an empty collection is another page.
    const onward = pictures
      ? button("Show the pictures", () => location.assign("/"), "primary")
      : h("p", null, STATES.empty);
    fill(outcome, run && [h("ul.lines", null, runReport(run)), onward]);
  }

  onChange(report, signal);
  const code = (/** @type {string} */ text) => h("code", null, text);
  return h(
    "div.card.lone.welcome",
    null,
    icon("folder"),
    h("h1", null, "Start with a folder of pictures"),
    h("p.muted", null, "Closeup reads them where they are. It never changes, moves or uploads a file."),
    folderForm(status),
    outcome,
    h(
      "p.muted",
      null,
      "Have annotations already? ",
      code("closeup import FILE"),
      " brings them in. ",
      code("closeup demo"),
      " opens a sample collection.",
    ),
  );
}

/** @param {Folder} folder */
const remove = ({ name, pictures }) =>
  ask({
    title: `Remove ${name} from the collection`,
    note: `Closeup forgets its ${counted(pictures, "picture")} with their tags. No file is touched, and you can undo this.`,
    action: "Remove",
    submit: () => save("DELETE", "/folders", { name }),
  });

/** @param {Folder} folder */
function folderRow(folder) {
  const { name, location, pictures, missing, state } = folder;
  return h(
    "li",
    { "aria-label": name },
    h(
      "div",
      null,
      h("h2", null, name),
      h("p.muted.path", null, `${counted(pictures, "picture")} · ${location}`),
      STATES[state] && h("p.warning", null, STATES[state]),
    ),
    button("Index again", () => indexing.start({ name }).catch(problem), "small", { "data-key": `index ${name}` }),
    button("Remove…", () => remove(folder), "small.danger", { "data-key": `remove ${name}` }),
    missing > 0 && missingPictures(folder),
  );
}

/** @type {import("../router.js").Mount} */
export function mountFolders(root, signal) {
  const folders = h("ul.lines.card", { "aria-label": "Folders" });
  const runs = h("ul.lines.card", { "aria-label": "Reports" });
  const form = h("div");
  const about = "Indexing again finds new, changed and moved files. Tags follow a file that has moved.";
  const adding = h("div.card", null, h("h2", null, "Add a folder"), form);
  fill(root, h("div.narrow.stack", null, heading("Folders", about), folders, adding, runs));

  /** @param {[Status, Folder[], import("./reports.js").Run[]]} found */
  function draw([status, allFolders, allRuns]) {
    if (!form.firstChild) fill(form, folderForm(status));
    refill(folders, allFolders.map(folderRow));
    refill(runs, allRuns.map(runReport));
  }

  const load = latest(() => Promise.all(["/status", "/folders", "/indexing/runs"].map((path) => get(path))), draw);
  onChange(load, signal);
  return load;
}
