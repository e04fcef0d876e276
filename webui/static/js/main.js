import { Refusal } from "./api.js";
import { can, onChange, redo, undo } from "./changes.js";
import { iconButton } from "./dom.js";
import { bindKeys, showKeys } from "./keys.js";
import { mountDuplicates } from "./pages/duplicates.js";
import { mountFolders } from "./pages/folders.js";
import { mountReview } from "./pages/review.js";
import { mountViews } from "./pages/views.js";
import { mountVocabulary } from "./pages/vocabulary.js";
import { mountPicture } from "./picture/page.js";
import { route } from "./router.js";
import { mountSearch } from "./search/page.js";
import { problem } from "./widgets/notices.js";

const steps = { undo: iconButton("undo", "Undo", undo), redo: iconButton("redo", "Redo", redo) };
const enable = () => Object.entries(steps).forEach(([direction, control]) => (control.disabled = !can(direction)));
document.getElementById("tools").append(steps.undo, steps.redo, iconButton("keys", "Keyboard shortcuts", showKeys));
onChange(enable);
enable();

addEventListener("unhandledrejection", (event) => {
  if (!(event.reason instanceof Refusal)) return;
  event.preventDefault();
  problem(event.reason);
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
  duplicates: ["Duplicates", mountDuplicates],
  folders: ["Folders", mountFolders],
});
