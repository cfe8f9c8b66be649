// The trajectories: events as spikes, and states as lines that are level unless the model gives their rate.

import { shorten, svg } from "./dom.js";
import { LETTER, caption, countBars, linePath, phaseBands, rangeOf, shareBars } from "./marks.js";
import { rampValue, rampsOf } from "./ramps.js";
import { NEVER, between } from "./time.js";
import { numbersOf, phaseOf, showBag, tagOf } from "./values.js";

/** @typedef {import("./recording.js").Recording} Recording */
/** @typedef {import("./dom.js").Child} Child */
/** @typedef {import("./frame.js").Frame} Frame */
/** @typedef {import("./marks.js").Corner} Corner */
/** A lane is at least `height` high. One that `isPlot` takes a share of any room that is left.
 * @typedef {{ name: string, height: number, draw: (height: number) => Child[], isPlot?: boolean, component?: number }} Lane */
/** @typedef {ReturnType<typeof segments>} Segments */

const MOST_LEVELS = 6;
const MOST_PLOTS = 12;
/** A slope needs more height than a step does. */
const RAMP_HEIGHT = 56;
/** The narrowest band in a dense frame, in pixels. */
const LEAST_BAND = 4;

/** The states that a component holds in view, each with the transition that led to it. @param {Recording} run @param {Frame} frame @param {number} component */
function segments(run, frame, component) {
  const ids = run.histories[component].slice(run.countBy(component, frame.first), run.countBy(component, frame.last));
  const opening = { ...run.total(component, frame.first), position: frame.first, inputs: [], outputs: [] };
  const all = [opening, ...ids.map((id) => run.transition(id))];
  const places = all.map(({ position }) => frame.x(position));
  const end = frame.x(frame.last);
  return all.map(({ position, state, next, inputs, outputs }, index) => {
    const last = index ? run.time(position) : opening.last;
    return {
      state,
      inputs,
      outputs,
      phase: phaseOf(state, next === NEVER),
      from: places[index],
      to: places[index + 1] ?? frame.right,
      /** Past the last step in view there is no scale of time, so a slope ends there. */
      slopeTo: places[index + 1] ?? end,
      /** The elapsed time at `from` and at `slopeTo`. */
      elapsed: [position, all[index + 1]?.position ?? frame.last].map((at) => between(last, run.time(at))),
    };
  });
}

/** @param {Frame} frame @param {string} text @param {number} y */
function tick(frame, text, y) {
  return svg("text", { class: "tick", x: frame.left - 8, y }, svg("title", {}, text), shorten(text, 10));
}

/** @param {Frame} frame @param {string} kind @param {number} y */
function rule(frame, kind, y) {
  return svg("path", { class: kind, d: `M${frame.left},${y}H${frame.right}` });
}

/** @param {Segments} held @param {"inputs" | "outputs"} side @param {number} base @param {number} reach */
function eventBars(held, side, base, reach) {
  const events = held.flatMap((segment) => segment[side].map(() => ({ x: segment.from })));
  return svg("g", { class: side }, countBars(events, base, reach));
}

/** @param {Frame} frame @param {Segments} held @param {"inputs" | "outputs"} side @param {number} ports */
function eventSpikes(frame, held, side, ports) {
  const events = held.filter((segment) => segment[side].length);
  return events.map(({ from, [side]: bag }, index) => {
    const room = (events[index + 1]?.from ?? frame.right) - from - 3;
    const [full, short] = [true, false].map((isNamed) =>
      bag
        .map(({ port, value }) => `${isNamed ? port : ""} ${tagOf(value)}`.trim())
        .filter(Boolean)
        .join(", "),
    );
    return svg(
      "g",
      { class: side },
      svg("title", {}, showBag(bag)),
      svg("path", { class: "spike", d: `M${from},27V9` }),
      side === "inputs"
        ? svg("circle", { cx: from, cy: 8, r: 3.5 })
        : svg("path", { class: "head", d: `M${from},2l4.5,9h-9z` }),
      caption(ports > 1 && full.length * LETTER + 6 < room ? full : short, from + 3, 16, room),
    );
  });
}

/** @param {Frame} frame @param {Segments} held @param {"inputs" | "outputs"} side @param {number} ports @returns {Lane[]} */
function eventLanes(frame, held, side, ports) {
  if (!ports) return [];
  const marks = frame.isDense ? [eventBars(held, side, 27, -23)] : eventSpikes(frame, held, side, ports);
  const name = side === "inputs" ? "X  input" : "Y  output";
  return [{ name, height: 30, draw: () => [rule(frame, "base", 27), ...marks] }];
}

/** @param {Frame} frame @param {Segments} held @returns {Lane} */
function phaseLane(frame, held) {
  const name = "S  phase";
  const levels = [...new Set(held.map(({ phase }) => phase))].sort();
  if (levels.length > MOST_LEVELS) {
    const { bands, labels } = phaseBands(held, 4, 22, frame.isDense ? LEAST_BAND : 0);
    return { name, height: 30, draw: () => [...bands, ...labels] };
  }
  const height = (/** @type {string} */ phase) => 12 + 17 * levels.indexOf(phase);
  const corners = held.flatMap(({ from, to, phase }) => [from, to].map((x) => ({ x, y: height(phase) })));
  const share = (/** @type {string} */ level) =>
    shareBars(
      held.filter(({ phase }) => phase === level),
      height(level) + 6,
      -12,
    );
  const line = () => [
    svg("path", { class: "trajectory", d: linePath(corners, (y) => y) }),
    ...held.slice(1).map(({ from, phase }) => svg("circle", { class: "dot", cx: from, cy: height(phase), r: 3 })),
  ];
  const marks = [
    ...levels.flatMap((phase) => [rule(frame, "level", height(phase)), tick(frame, phase, height(phase) + 4)]),
    ...(frame.isDense ? levels.map(share) : line()),
  ];
  return { name, height: 8 + 17 * levels.length, draw: () => marks };
}

/** @param {Frame} frame @param {string} name @param {Corner[]} corners @returns {Lane} */
function plotLane(frame, name, corners) {
  const [low, high] = rangeOf(corners);
  const draw = (/** @type {number} */ height) => {
    const base = height - 6;
    const d = linePath(corners, (value) => base - ((base - 8) * (value - low)) / (high - low || 1));
    return [
      rule(frame, "level", base),
      tick(frame, tagOf(low), base + 2),
      low !== high && tick(frame, tagOf(high), 16),
      svg("path", { class: "trajectory plot", d }),
    ];
  };
  return { name, height: 38, isPlot: true, draw };
}

/** e grows with the clock, and each transition resets it. @param {Frame} frame @param {Segments} held */
function elapsedLane(frame, held) {
  const corners = held.flatMap(({ from, slopeTo, elapsed }) =>
    [from, slopeTo].map((x, end) => ({ x, y: Number(elapsed[end]) })),
  );
  return { ...plotLane(frame, "e  elapsed", corners), isPlot: false };
}

/** A lane for each variable, with those at the top of the state first.
 * @param {Frame} frame @param {Segments} held @param {import("./recording.js").Part} part */
function numberLanes(frame, held, part) {
  /** @type {Map<string, Corner[]>} */
  const lines = new Map();
  for (const { state, from, to, slopeTo, elapsed } of held) {
    const ramps = rampsOf(part, state);
    for (const [name, y] of numbersOf(state)) {
      const corners = lines.get(name) ?? [];
      lines.set(name, corners);
      // The line breaks where the variable was absent.
      const isStart = corners.at(-1)?.x !== from;
      const ramp = ramps.find((other) => other.name === name);
      if (ramp)
        corners.push(
          { x: from, y: rampValue(ramp, elapsed[0]), isStart },
          { x: slopeTo, y: rampValue(ramp, elapsed[1]) },
        );
      else corners.push({ x: from, y, isStart }, { x: to, y });
    }
  }
  const rank = (/** @type {string} */ name) => (hasRate(part, name) ? 0 : name.split(".").length);
  const first = [...lines].sort(([a], [b]) => rank(a) - rank(b)).slice(0, MOST_PLOTS);
  return first.map(([name, corners]) => plotLane(frame, name, corners));
}

/** @param {import("./recording.js").Part} part @param {string} name */
function hasRate(part, name) {
  return Object.hasOwn(part.rates ?? {}, name);
}

/** One component, as the textbooks draw it. @param {Recording} run @param {Frame} frame @param {number} component @returns {Lane[]} */
export function componentLanes(run, frame, component) {
  const held = segments(run, frame, component);
  const part = run.parts[component];
  const numbers = numberLanes(frame, held, part);
  return [
    ...eventLanes(frame, held, "inputs", part.inputs.length),
    phaseLane(frame, held),
    ...numbers.filter(({ name }) => hasRate(part, name)).map((lane) => ({ ...lane, height: RAMP_HEIGHT })),
    elapsedLane(frame, held),
    ...eventLanes(frame, held, "outputs", part.outputs.length),
    ...numbers.filter(({ name }) => !hasRate(part, name)),
  ];
}

/** A line for a transition, with a dot for input and a triangle for output. @param {Segments[number]} segment */
function transitionMarks({ from, inputs, outputs }) {
  return [
    svg("path", { class: "base", d: `M${from},5v20` }),
    inputs.length > 0 &&
      svg("g", { class: "inputs" }, svg("title", {}, showBag(inputs)), svg("circle", { cx: from, cy: 25, r: 3.5 })),
    outputs.length > 0 &&
      svg(
        "g",
        { class: "outputs" },
        svg("title", {}, showBag(outputs)),
        svg("path", { class: "head", d: `M${from},0l4.5,8h-9z` }),
      ),
  ];
}

/** A row for each component: its phases, with its output above and its input below.
 * @param {Recording} run @param {Frame} frame @param {number[]} components @returns {Lane[]} */
export function overviewLanes(run, frame, components) {
  return components.map((component) => {
    const held = segments(run, frame, component);
    const events = frame.isDense
      ? [eventBars(held, "outputs", 5, 8), eventBars(held, "inputs", 25, -8)]
      : held.slice(1).flatMap(transitionMarks);
    const { bands, labels } = phaseBands(held, 5, 20, frame.isDense ? LEAST_BAND : 0);
    return { name: run.paths[component], height: 30, component, draw: () => [...bands, ...events, ...labels] };
  });
}
