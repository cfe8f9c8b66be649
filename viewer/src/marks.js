// The shapes in the timeline. However many steps are in view, a shape's size is bounded by its pixels.

import { shorten, svg } from "./dom.js";

/** @typedef {import("./dom.js").Child} Child */
/** A corner of a line. The line breaks before one that `isStart`. @typedef {{ x: number, y: number, isStart?: boolean }} Corner */

/** The width of a letter, in pixels. */
export const LETTER = 7.4;

/** A label, if there is room for enough of it. @param {string} text @param {number} x @param {number} y @param {number} room */
export function caption(text, x, y, room) {
  const letters = Math.floor((room - 6) / LETTER);
  return letters >= Math.min(text.length, 4) && svg("text", { x: x + 4, y }, shorten(text, letters));
}

/** Parts a list, in its order, wherever an item does not belong with the group so far.
 * @template T @param {T[]} items @param {(item: T, group: T[]) => boolean} belongs */
function runsOf(items, belongs) {
  /** @type {T[][]} */
  const groups = [];
  for (const item of items) {
    const group = groups.at(-1);
    if (group && belongs(item, group)) group.push(item);
    else groups.push([item]);
  }
  return groups;
}

/** @template {{ x: number }} T @param {T[]} items from left to right */
function byPixel(items) {
  return runsOf(items, ({ x }, [first]) => Math.floor(x) === Math.floor(first.x));
}

/** The least and the greatest. @param {{ y: number }[]} corners */
export function rangeOf(corners) {
  const low = corners.reduce((least, { y }) => Math.min(least, y), Infinity);
  return [low, corners.reduce((most, { y }) => Math.max(most, y), low)];
}

/** A line. Of many corners in one pixel it keeps the first, the least, the greatest and the last.
 * @param {Corner[]} corners @param {(y: number) => number} height */
export function linePath(corners, height) {
  const kept = byPixel(corners).flatMap((group) => {
    if (group.length <= 4) return group;
    const x = Math.floor(group[0].x) + 0.5;
    return [{ ...group[0], x }, ...[...rangeOf(group), group[group.length - 1].y].map((y) => ({ x, y }))];
  });
  const step = (/** @type {Corner} */ { x, y, isStart }, /** @type {number} */ index) =>
    `${isStart || index === 0 ? "M" : "L"}${x.toFixed(2)},${height(y).toFixed(2)}`;
  return kept.map(step).join("");
}

/** Even a share of 0 is long enough to be seen. @param {number} x @param {number} base @param {number} reach @param {number} share */
function bar(x, base, reach, share) {
  return `M${Math.floor(x) + 0.5},${base}v${(reach * (0.15 + 0.85 * share)).toFixed(2)}`;
}

/** A bar in each pixel that has events, which is as long as they are many.
 * @param {{ x: number }[]} events @param {number} base @param {number} reach the longest bar, which is negative upwards */
export function countBars(events, base, reach) {
  const groups = byPixel(events);
  const most = groups.reduce((high, { length }) => Math.max(high, length), 0);
  const d = groups.map((group) => bar(group[0].x, base, reach, group.length / most)).join("");
  return svg("path", { class: "bars", d }, svg("title", {}, `Up to ${most} in a pixel`));
}

/** A bar in each pixel that the spans touch, which is as long as their share of it.
 * @param {{ from: number, to: number }[]} spans @param {number} base @param {number} reach */
export function shareBars(spans, base, reach) {
  /** @type {Map<number, number>} */
  const shares = new Map();
  for (const { from, to } of spans) {
    for (let x = Math.floor(from); x <= to; x++)
      shares.set(x, (shares.get(x) ?? 0) + Math.min(to, x + 1) - Math.max(from, x));
  }
  return svg("path", { class: "bars", d: [...shares].map(([x, share]) => bar(x, base, reach, share)).join("") });
}

/** A band for each stretch in one phase, and their labels. Neighbours that are narrower than `least` share a band.
 * @param {{ phase: string, from: number, to: number }[]} held @param {number} top @param {number} height @param {number} least
 * @returns {{ bands: Child[], labels: Child[] }} */
export function phaseBands(held, top, height, least) {
  const width = (/** @type {typeof held} */ stretch) => stretch[stretch.length - 1].to - stretch[0].from;
  const stretches = runsOf(held, ({ phase }, [first]) => phase === first.phase);
  const groups = runsOf(stretches, (stretch, [first]) => width(stretch) < least && width(first) < least);
  const drawn = groups.map((group, index) => {
    const text = [...new Set(group.map(([first]) => first.phase))].join(", ");
    const x = group[0][0].from;
    const room = width(group.flat());
    const kind = group.length > 1 ? "mixed" : ["", "other"][index % 2];
    return [
      svg("rect", { class: `band ${kind}`, x, y: top, width: room, height }, svg("title", {}, text)),
      caption(text, x + 4, top + height / 2 + 4.5, room - 4),
    ];
  });
  return { bands: drawn.map(([band]) => band), labels: drawn.map(([, label]) => label) };
}
