// The timeline's horizontal scale, and its axis.

import { svg } from "./dom.js";
import { countWhile } from "./recording.js";
import { between, brief } from "./time.js";

/** @typedef {import("./recording.js").Recording} Recording */
/** @typedef {ReturnType<typeof frameOf>} Frame */

/** The width given to a step that takes no time. */
const INSTANT = 18;
/** With fewer pixels than this to a step, steps are not drawn one by one. */
const LEAST_STEP = 4;

/** Time runs to scale. Unless the frame is dense, the clock stops for a fixed width at each zero-time step.
 * @param {Recording} run @param {number[]} columns the positions in view @param {number} width */
export function frameOf(run, columns, width) {
  const isNarrow = width < 600;
  const left = isNarrow ? 132 : 178;
  const right = Math.max(left + 100, width - 8);
  const room = right - left - (isNarrow ? 16 : 36);
  const isDense = columns.length > room / LEAST_STEP;
  const lapses = columns
    .slice(1)
    .map((position, index) => Number(between(run.time(columns[index]), run.time(position))));
  const instants = lapses.filter((lapse) => lapse === 0).length;
  const duration = lapses.reduce((sum, lapse) => sum + lapse, 0);
  let gap = room / (instants || 1);
  if (duration) gap = isDense ? 0 : Math.min(INSTANT, gap / 2);
  const scale = duration ? (room - gap * instants) / duration : 0;
  const places = [left];
  lapses.forEach((lapse, index) => places.push(places[index] + (lapse ? lapse * scale : gap)));
  const x = (/** @type {number} */ position) => {
    const index = Math.max(0, countWhile(columns.length, (at) => columns[at] <= position) - 1);
    return places[index] + scale * Number(between(run.time(columns[index]), run.time(position)));
  };
  /** @type {{ x: number, width: number }[]} */
  let stops = duration ? [] : [{ x: left, width: instants ? room : 0 }];
  if (duration && gap) stops = lapses.flatMap((lapse, index) => (lapse ? [] : [{ x: places[index], width: gap }]));
  return {
    first: columns[0],
    last: columns[columns.length - 1],
    left,
    right,
    isDense,
    scale,
    x,
    columns,
    places,
    stops,
  };
}

/** The position in view that is drawn nearest to a place. @param {Frame} frame @param {number} x */
export function positionNear({ columns, places }, x) {
  const after = countWhile(places.length - 1, (index) => places[index] < x);
  return columns[after > 0 && x - places[after - 1] < places[after] - x ? after - 1 : after];
}

/** Round times, about 60 pixels apart or more. @param {Recording} run @param {Frame} frame */
function roundTicks(run, { first, last, left, scale }) {
  const [start, end] = [first, last].map((position) => Number(run.time(position)));
  if (!scale) return [{ x: left, label: brief(run.time(first)) }];
  const power = Math.floor(Math.log10(60 / scale));
  const pitch = [1, 2, 5, 10].map((digit) => digit * 10 ** power).find((length) => length * scale >= 60) ?? 1;
  const count = Math.floor(end / pitch) - Math.ceil(start / pitch) + 1;
  return Array.from({ length: count }, (_, index) => {
    const time = (Math.ceil(start / pitch) + index) * pitch;
    return { x: left + (time - start) * scale, label: String(Number(time.toFixed(Math.max(0, -power)))) };
  });
}

/** @param {Recording} run @param {Frame} frame */
function stepTicks(run, { columns, places }) {
  return columns.map((position, index) => {
    const isNew = index === 0 || run.time(position) !== run.time(columns[index - 1]);
    return { x: places[index], label: isNew ? brief(run.time(position)) : "" };
  });
}

/** @param {Recording} run @param {Frame} frame */
export function axisMarks(run, frame) {
  let free = 0;
  return (frame.isDense ? roundTicks : stepTicks)(run, frame).flatMap(({ x, label }) => {
    const half = label.length * 3.8 + 5;
    const fits = label !== "" && x - half >= free && x + half < frame.right + 8;
    if (fits) free = x + half;
    return [
      svg("path", { class: "base", d: `M${x},${fits ? 16 : 19}V22` }),
      fits && svg("text", { x, y: 13, "text-anchor": "middle" }, label),
    ];
  });
}
