// @ts-check
// A click goes to what the person aimed at, or nowhere.

// A menu of the browser's own may swallow the release.
const LONGEST_PRESS = 1000;

let press = Promise.resolve();
/** @type {Element | null} */
let lastClicked = null;

/** Redrawing a control between the press and the release would lose the click, so answers wait for this. */
export const released = () => press;

function pressed() {
  press = new Promise((resolve) => {
    const ended = new AbortController();
    // The click is dispatched after the release, and must come first.
    const end = () => {
      ended.abort();
      setTimeout(resolve);
    };
    for (const type of ["pointerup", "pointercancel"]) addEventListener(type, end, { signal: ended.signal });
    setTimeout(end, LONGEST_PRESS);
  });
}

/**
 * The second half of a double click must not hit a button that has since moved under the pointer.
 * @param {MouseEvent} event
 */
function clicked(event) {
  const control = event.target instanceof Element ? event.target.closest("button") : null;
  if (control && event.detail > 1 && control !== lastClicked) {
    event.preventDefault();
    event.stopPropagation();
  } else lastClicked = control;
}

addEventListener("pointerdown", pressed, true);
addEventListener("click", clicked, true);
