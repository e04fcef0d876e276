// The picture page: the stage, and beside it all that is known.

import { get, image } from "../api.js";
import { onChange } from "../changes.js";
import { fill, h, icon, iconButton, latest, refill } from "../dom.js";
import { bindKeys } from "../keys.js";
import { go } from "../router.js";
import { similarTo } from "../search/state.js";
import { nameInput } from "../widgets/completion.js";
import { askAbsent } from "../widgets/marking.js";
import { notify } from "../widgets/notices.js";
import { fileName } from "../words.js";
import { editsOf } from "./edits.js";
import { SECTIONS, toggleComplete } from "./panel.js";
import { Stage } from "./stage.js";
import { neighbour, resultsAddress, upcoming } from "./trail.js";
import { Viewport } from "./viewport.js";

const PAN = { ArrowLeft: [80, 0], ArrowRight: [-80, 0], ArrowUp: [0, 80], ArrowDown: [0, -80] };

/** The vocabulary's class for people, if it has one. */
async function peopleClass() {
  const [best] = await get("/completions", { start: "person", kind: "class" });
  return best && (best.synonym ?? best.name).toLowerCase() === "person" ? best.name : null;
}

export function mountPicture(root, signal) {
  const page = new PicturePage(root, signal);
  return (parameters) => page.open(Number(location.pathname.split("/")[2]), Number(parameters.get("thing")));
}

class PicturePage {
  title = h("h1");
  back = h(
    "a.button.plain",
    { href: resultsAddress(), title: "Back to the results", "aria-label": "Back to the results" },
    icon("back"),
  );
  similar = h("a.button.small", { "aria-label": "Find similar" }, icon("similar"), h("span", null, "Find similar"));
  sections = h("div.sections");
  memory = {};

  constructor(root, signal) {
    this.signal = signal;
    this.stage = new Stage(
      {
        select: (id) => this.select(id),
        drawn: (shape) => this.drawn(shape),
        reshaped: (thing, shape) => this.settled(this.edits.reshape(thing, shape)),
      },
      signal,
    );
    const tagging = nameInput({
      label: "Add a tag",
      placeholder: "Add a tag (T)",
      kinds: ["class", "individual"],
      create: ["class", "person"],
      onPick: ({ creates }) => this.tag(creates === "person"),
    });
    this.input = tagging.input;
    const form = h(
      "form.tagging",
      { onsubmit: (event) => (event.preventDefault(), this.tag()) },
      tagging.element,
      h("button.primary", null, "Tag"),
    );
    const bar = h(
      "header.picture-bar",
      null,
      this.back,
      this.title,
      this.similar,
      iconButton("left", "Previous picture", () => this.step(-1)),
      iconButton("right", "Next picture", () => this.step(1)),
    );
    this.layout = () =>
      root.firstChild || fill(root, bar, this.stage.element, h("aside.panel", null, form, this.sections));
    root.className = "editor";
    onChange(() => this.id && this.load(), signal);
    // Changes from another browser or the command line announce nothing.
    addEventListener("focus", () => this.id && this.load(), { signal });
    this.bind(signal);
  }

  bind(signal) {
    const { stage } = this;
    const chosen = (action) => () => (this.thing() ? action(this.thing()) : false);
    const remove = chosen((thing) => this.edits.remove(thing));
    // One Backspace too many must not reach the tag that was drawn before.
    const drawing = () => stage.tool === "polygon";
    const bindings = [
      [["ArrowRight", "N"], "Next picture", () => this.step(1)],
      [["ArrowLeft", "P"], "Previous picture", () => this.step(-1)],
      [["T"], "Add a tag", () => this.input.focus()],
      [["A"], "Say that something is absent", () => askAbsent([this.picture.id])],
      [["C"], "Everything is tagged, or reopen", () => toggleComplete(this.picture)],
      [["J", "K"], "Select the next, the previous tag", (_, key) => this.cycle(key === "J" ? 1 : -1)],
      [["E"], "Name the selected", chosen((thing) => this.edits.askName(thing))],
      [["Delete", "Backspace"], "Delete the selected", () => (drawing() ? stage.takeBackPoint() : remove())],
      [["V", "B", "O"], "Select, box, polygon", (_, key) => stage.use({ V: "pointer", B: "box", O: "polygon" }[key])],
      [["Enter"], "Finish the polygon", () => stage.finishPolygon()],
      [["+", "=", "-"], "Zoom", (_, key) => stage.viewport.zoom(key === "-" ? 1 / 1.5 : 1.5)],
      [["0"], "Fit", () => stage.viewport.fit()],
      [Object.keys(PAN).map((key) => `Shift+${key}`), "Pan", ({ key }) => stage.viewport.pan(...PAN[key])],
      [["H"], "Hide the outlines", () => stage.toggleOutlines()],
      [["S"], "Find similar", () => go(this.similar.href)],
      [["Escape"], "Cancel, or back to the results", () => this.escape()],
    ];
    // While the next picture is on its way, a key must not act on the one that is leaving.
    const ready =
      (action) =>
      (...given) =>
        this.picture?.id === this.id && action(...given);
    bindKeys(
      "Picture",
      bindings.map(([keys, what, action], at) => [keys, what, at < 2 ? action : ready(action)]),
      signal,
    );
  }

  thing = () => this.picture.things.find((one) => one.id === this.selected);

  open(id, selected) {
    this.back.href = resultsAddress();
    Object.assign(this, { id, selected, pixels: Viewport.fetch(id), undrawn: null });
    return this.load();
  }

  fetch = latest(
    () => Promise.all([get(`/pictures/${this.id}`), this.pixels, peopleClass(), this.suggestions()]),
    (found) => this.show(...found),
  );
  /** The picture shows even if these cannot be had. */
  suggestions = () => get(`/pictures/${this.id}/suggestions`).catch(() => ({ suggestions: [], mistakes: [] }));
  load = () => (this.loading = this.fetch());

  show({ picture, sentences, searches }, pixels, people, proposed) {
    if (this.signal.aborted) return;
    this.layout();
    if (pixels !== this.stage.viewport.image) this.arrive(picture, pixels);
    Object.assign(this, { picture, sentences, searches, people, proposed, edits: editsOf(picture) });
    this.selected = (this.thing() ?? picture.things.find((thing) => thing.who_id === this.selected))?.id;
    this.draw();
  }

  arrive(picture, pixels) {
    this.stage.viewport.show(picture, pixels);
    this.stage.use(this.stage.tool);
    fill(this.title, fileName(picture.name));
    document.title = `${fileName(picture.name)} · Closeup`;
    this.similar.href = similarTo(picture.id);
    if (upcoming(picture.id)) new Image().src = image(upcoming(picture.id));
  }

  draw() {
    const { picture, sentences, searches, edits, selected, memory, people } = this;
    const drawFor = (thing) => (this.stage.use("box"), (this.undrawn = thing));
    const select = (id) => this.select(id);
    const context = { sentences, searches, edits, selected, memory, people, drawFor, select };
    Object.assign(context, { proposed: this.proposed, sheet: this.stage.viewport.sheet });
    refill(
      this.sections,
      SECTIONS.map((section) => section(picture, context)),
    );
    this.stage.show(picture.things, selected);
  }

  select(id) {
    Object.assign(this, { selected: id, undrawn: null });
    this.draw();
    if (matchMedia("(min-width: 900px)").matches)
      this.sections.querySelector(".details")?.parentNode.scrollIntoView({ block: "nearest" });
  }

  cycle(step) {
    const { things } = this.picture;
    const at = things.indexOf(this.thing());
    this.select(things.at(at < 0 ? Math.min(step, 0) : (at + step) % things.length)?.id);
  }

  /** Waits for a save and for the picture as it then is. */
  async settled(saving) {
    const saved = await saving;
    await this.loading;
    if (saved?.id) this.select(saved.id);
  }

  drawn(shape) {
    const { undrawn } = this;
    if (undrawn) this.stage.use("pointer");
    return this.settled(undrawn ? this.edits.reshape(undrawn, shape) : this.edits.askTag(shape));
  }

  async tag(isPerson) {
    const name = this.input.value.trim();
    this.input.value = "";
    const saving = name && (isPerson ? this.edits.tag(this.people ?? "Person", { name }) : this.edits.tag(name));
    if (!(await saving)) this.input.value ||= name;
  }

  async step(by) {
    const id = await neighbour(this.id, by);
    if (this.signal.aborted) return;
    this.back.href = resultsAddress();
    if (id) go(`/picture/${id}`, { replace: true });
    else notify(by > 0 ? "This is the last picture." : "This is the first picture.");
  }

  escape() {
    const { stage } = this;
    if (stage.tool !== "pointer") stage.use(stage.points.length ? stage.tool : "pointer");
    else if (this.selected) this.select(null);
    else go(resultsAddress());
    this.undrawn = null;
  }
}
