// The indexed folders, indexing with its progress, and how to start with an empty collection.

import { get, send } from "../api.js";
import { button, fill, h, heading, icon, refill } from "../dom.js";
import { counted, number, sentence } from "../words.js";

const POLL_MILLISECONDS = 400;

function report({ running, folder, done, total, counts, skipped, error }) {
  if (running) {
    const bar = h("progress", { max: total || 1, value: total ? done : null, "aria-label": "Indexing" });
    return [
      h("p", null, `Indexing ${folder}`),
      bar,
      h("p.muted", null, total ? `${number(done)} of ${number(total)}` : "Looking for pictures…"),
    ];
  }
  if (error || !folder) return error && h("p.problem", null, sentence(error));
  const summary = Object.entries(counts)
    .filter(([, count]) => count)
    .map(([what, count]) => `${number(count)} ${what}`);
  return [
    h("p", null, `Indexed ${folder}: ${summary.join(", ") || "nothing has changed"}.`),
    skipped.length > 0 &&
      h(
        "details",
        null,
        h("summary", null, "Files that could not be read"),
        h(
          "ul",
          null,
          skipped.map(([path, reason]) => h("li", null, `${path}: ${reason}`)),
        ),
      ),
    // A whole load, since the search page of an empty collection is another page.
    button("Show the pictures", () => location.assign("/"), "primary"),
  ];
}

function indexer(signal, onDone) {
  const element = h("div.indexing", { role: "status" });

  async function follow(progress) {
    const running = progress.running;
    while (fill(element, report(progress)) && progress.running && !signal.aborted) {
      await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
      progress = await get("/indexing");
    }
    if (running && !signal.aborted) onDone?.();
  }

  const start = (fields) =>
    send("POST", "/indexing", fields)
      .then(follow)
      .catch((error) => fill(element, report({ error: error.message })));
  get("/indexing").then(follow);
  return { element, start };
}

function folderForm({ may_add_folders }, start) {
  if (!may_add_folders)
    return h("p.muted", null, "To add a folder, run ", h("code", null, "closeup index FOLDER"), " on the server.");
  const input = h("input", { "aria-label": "Folder", placeholder: "~/Pictures", required: true, spellcheck: "false" });
  const onsubmit = (event) => (event.preventDefault(), start({ folder: input.value }));
  return h("form.inline", { onsubmit }, input, h("button.primary", null, "Index this folder"));
}

export function gettingStarted(status, signal) {
  const { element, start } = indexer(signal);
  return h(
    "div.card.lone.welcome",
    null,
    icon("folder"),
    h("h1", null, "Start with a folder of pictures"),
    h("p.muted", null, "Closeup reads them where they are. It never changes, moves or uploads a file."),
    folderForm(status, start),
    element,
    h(
      "p.muted",
      null,
      "Have annotations already? ",
      h("code", null, "closeup import FILE"),
      " brings them in. ",
      h("code", null, "closeup demo"),
      " opens a sample collection.",
    ),
  );
}

export function mountFolders(root, signal) {
  const list = h("div.stack");
  const form = h("div");
  const { element, start } = indexer(signal, load);
  fill(
    root,
    h(
      "div.narrow.stack",
      null,
      heading("Folders", "Indexing again finds new, changed and moved files. Tags follow a file that has moved."),
      list,
      h("div.card", null, h("h2", null, "Add a folder"), form, element),
    ),
  );

  const row = ({ name, location, pictures, missing }) =>
    h(
      "article.card.view",
      { "aria-label": name },
      h("div", null, h("h2", null, name), h("p.muted.path", null, location)),
      h(
        "div.row",
        null,
        h("span.muted", null, counted(pictures, "picture"), missing > 0 && `, ${number(missing)} missing`),
        button("Index again", () => start({ name })),
      ),
    );

  async function load() {
    refill(list, (await get("/folders")).map(row));
  }

  return async () => (fill(form, folderForm(await get("/status"), start)), load());
}
