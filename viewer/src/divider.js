// The top edge of the timeline's panel, which sets the panel's height.

import { byId, clamp } from "./dom.js";

/** In percent of the window's height. */
const PANEL = { least: 15, most: 80, step: 5 };

/** @param {() => void} onResize */
export function connectDivider(onResize) {
  const divider = byId("divider");
  const panel = byId("history");
  const percent = (/** @type {number} */ pixels) => (100 * pixels) / innerHeight;
  const resize = (/** @type {number} */ wanted) => {
    const share = clamp(wanted, PANEL.least, PANEL.most);
    document.documentElement.style.setProperty("--history", `${share}vh`);
    divider.setAttribute("aria-valuenow", share.toFixed(0));
    onResize();
  };
  divider.onpointerdown = (event) => {
    event.preventDefault();
    divider.setPointerCapture(event.pointerId);
  };
  divider.onpointermove = (event) => {
    if (divider.hasPointerCapture(event.pointerId))
      resize(percent(panel.getBoundingClientRect().bottom - event.clientY));
  };
  divider.onkeydown = (event) => {
    const direction = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (direction) resize(percent(panel.offsetHeight) + direction * PANEL.step);
  };
}
