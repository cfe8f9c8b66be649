// The pieces of an explanation: sentences, names that can be clicked, and long things cut short.

import { html, shorten } from "./dom.js";

/** @typedef {import("./recording.js").Recording} Recording */
/** @typedef {import("./dom.js").Child} Child */

/** A list shows this many items until it is asked for the rest. */
const LISTED = 20;
const LONGEST_VALUE = 160;

/** @param {Recording} run @param {number} component */
export function mention(run, component) {
  return html("button", { class: "name", "data-component": component }, run.paths[component]);
}

/** @template T @param {T[]} items @param {(item: T, index: number) => Child | Child[]} draw @returns {Child[]} */
export function listed(items, draw) {
  const shown = items.slice(0, LISTED).flatMap(draw);
  if (items.length <= LISTED) return shown;
  const more = html("button", { class: "more" }, `${items.length - LISTED} more…`);
  more.onclick = () =>
    more.replaceWith(
      html(
        "span",
        {},
        items.slice(LISTED).flatMap((item, index) => draw(item, index + LISTED)),
      ),
    );
  return [...shown, more];
}

/** @param {Recording} run @param {number[]} components */
export function mentions(run, components) {
  return listed(components, (component, index) => [index > 0 && ", ", mention(run, component)]);
}

/** @param {string} text */
export function code(text) {
  const element = html("code", {}, shorten(text, LONGEST_VALUE));
  if (text.length > LONGEST_VALUE) {
    const more = html("button", { class: "more" }, "all");
    more.onclick = () => element.replaceChildren(text);
    element.append(more);
  }
  return element;
}

/** @param {(Child | Child[])[]} content */
export function sentence(...content) {
  return html("p", {}, ...content);
}

/** @param {(Child | Child[])[]} content */
export function aside(...content) {
  return html("p", { class: "aside" }, ...content);
}
