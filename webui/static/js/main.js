// @ts-check

import { Refusal } from "./api.js";
import { can, onChange, redo, undo } from "./changes.js";
import { iconButton } from "./dom.js";
import { showJobs } from "./jobs.js";
import { bindKeys, showKeys } from "./keys.js";
import { mountClosures } from "./pages/closures.js";
import { mountConflicts } from "./pages/conflicts.js";
import { mountDuplicates } from "./pages/duplicates.js";
import { mountFolders } from "./pages/folders.js";
import { mountHistory } from "./pages/history.js";
import { mountReview } from "./pages/review.js";
import { mountViews } from "./pages/views.js";
import { mountVocabulary } from "./pages/vocabulary.js";
import { mountPicture } from "./picture/page.js";
import { route, show } from "./router.js";
import { mountSearch } from "./search/page.js";
import { problem } from "./widgets/notices.js";

const undoing = iconButton("undo", "Undo", undo);
const redoing = iconButton("redo", "Redo", redo);

function enable() {
  undoing.disabled = !can("undo");
  redoing.disabled = !can("redo");
}

document.getElementById("tools")?.prepend(undoing, redoing, iconButton("keys", "Keyboard shortcuts", showKeys));
onChange(enable);
enable();
showJobs(document.getElementById("jobs"));

// A request that no page has looked after is one that would have refreshed it.
addEventListener("unhandledrejection", (event) => {
  if (!(event.reason instanceof Refusal)) return;
  event.preventDefault();
  problem(event.reason, show);
});

bindKeys("Everywhere", [
  [["Ctrl+Z"], "Undo", undo],
  [["Ctrl+Shift+Z", "Ctrl+Y"], "Redo", redo],
  [["?"], "Show these keys", showKeys],
]);

route({
  "": ["Search", mountSearch],
  picture: ["Picture", mountPicture],
  review: ["Review", mountReview],
  vocabulary: ["Vocabulary", mountVocabulary],
  views: ["Views", mountViews],
  closures: ["Completeness", mountClosures],
  duplicates: ["Duplicates", mountDuplicates],
  folders: ["Folders", mountFolders],
  conflicts: ["Conflicts", mountConflicts],
  history: ["History", mountHistory],
});
