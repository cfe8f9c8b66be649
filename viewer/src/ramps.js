// Variables that change steadily between transitions. A state holds each as of its last transition.

import { isRecord } from "./values.js";

/** @typedef {import("./recording.js").Part} Part */
/** @typedef {{ name: string, start: number, rate: number }} Ramp */

/** The clock's resolution. */
const TICK = 1e-9;

/** @param {unknown} state @param {string} name with dots that lead into records */
function lookUp(state, name) {
  return name.split(".").reduce((outer, key) => (isRecord(outer) ? outer[key] : undefined), state);
}

/** The variables that are changing in a state. @param {Part} part @param {unknown} state @returns {Ramp[]} */
export function rampsOf(part, state) {
  return Object.entries(part.rates ?? {}).flatMap(([name, source]) => {
    const start = lookUp(state, name);
    const rate = typeof source === "string" ? lookUp(state, source) : source;
    return typeof start === "number" && typeof rate === "number" && rate !== 0 ? [{ name, start, rate }] : [];
  });
}

/** How far a value may be off because times are rounded to ticks, and sums to floats. @param {Ramp} ramp */
function rounding({ start, rate }) {
  return Math.abs(rate) * TICK + Math.abs(start) * 1e-14;
}

/** The value after an elapsed time, without the digits that are only rounding. @param {Ramp} ramp @param {string} elapsed */
export function rampValue(ramp, elapsed) {
  if (elapsed === "0") return ramp.start;
  const decimals = Math.floor(-Math.log10(2 * rounding(ramp)));
  const value = ramp.start + ramp.rate * Number(elapsed);
  return Number(value.toFixed(Math.max(0, Math.min(100, decimals)))) || 0;
}

/** @param {unknown} record @param {string[]} keys @param {number} value @returns {unknown} */
function replaced(record, [key, ...rest], value) {
  return isRecord(record) ? { ...record, [key]: replaced(record[key], rest, value) } : value;
}

/** A state as it stands after an elapsed time. If a transition then led to `next`, a variable that made no jump
 * takes its digits from there.
 * @param {Part} part @param {unknown} state @param {string} elapsed @param {unknown} [next] */
export function stateAfter(part, state, elapsed, next) {
  return rampsOf(part, state).reduce((now, ramp) => {
    const reached = lookUp(next, ramp.name);
    const exact = ramp.start + ramp.rate * Number(elapsed);
    const isSmooth = typeof reached === "number" && Math.abs(reached - exact) <= 2 * rounding(ramp);
    return replaced(now, ramp.name.split("."), isSmooth ? reached : rampValue(ramp, elapsed));
  }, state);
}
