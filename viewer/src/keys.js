// Which key presses are the page's shortcuts, and which belong to the control that has the focus.

import { byId } from "./dom.js";

/** @param {Record<string, () => void>} actions by key, with `Shift` before those that differ with it */
export function connectKeys(actions) {
  // A click leaves the focus on a control, but only one reached with Tab is meant to take the keys.
  let wasClicked = false;
  addEventListener("pointerdown", () => (wasClicked = true), { capture: true });

  /** @param {Element} target @param {string} key */
  function belongsTo(target, key) {
    if (target === byId("search")) return true;
    if (target === byId("number")) return /^\d$/.test(key);
    if (wasClicked) return false;
    return target.matches("select")
      ? key.length === 1
      : key === " " && target.matches("button, summary, [role=button]");
  }

  /** @param {KeyboardEvent} event */
  function onKey(event) {
    const { target, key } = event;
    if (key === "Tab") wasClicked = false;
    if (event.ctrlKey || event.metaKey || event.altKey || document.querySelector("dialog[open]")) return;
    if (!(target instanceof HTMLElement || target instanceof SVGElement)) return;
    const isTyping = target.matches("#search, #number");
    if (isTyping && key === "Escape") return target.blur();
    const action = actions[`${event.shiftKey ? "Shift" : ""}${key}`] ?? actions[key];
    if (!action || belongsTo(target, key)) return;
    event.preventDefault();
    event.stopPropagation();
    // Leaving a field goes to the step that was typed. A button would be pressed as Space comes up.
    if (isTyping || key === " ") target.blur();
    action();
  }
  addEventListener("keydown", onKey, { capture: true });
}
