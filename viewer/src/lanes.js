// The trajectories: events as spikes, and states as piecewise constant lines.

import { shorten, svg } from "./dom.js";
import { NEVER, between, brief } from "./time.js";
import { numbersOf, phaseOf, showBag, tagOf } from "./values.js";

/** @typedef {import("./recording.js").Recording} Recording */
/** @typedef {import("./dom.js").Child} Child */
/** The steps in view, from `first` to `last`, and where each is drawn.
 * @typedef {{ first: number, last: number, left: number, right: number, x: (position: number) => number }} Frame */
/** @typedef {{ name: string, height: number, marks: Child[], component?: number }} Lane */
/** @typedef {ReturnType<typeof segments>} Segments */

const LETTER = 7.4;
const MOST_LEVELS = 6;
const MOST_PLOTS = 12;

/** The states that a component holds in view, each with the transition that led to it. @param {Recording} run @param {Frame} frame @param {number} component */
function segments(run, frame, component) {
  const ids = run.histories[component].slice(run.countBy(component, frame.first), run.countBy(component, frame.last));
  const opening = { ...run.total(component, frame.first), position: frame.first, inputs: [], outputs: [], kind: "" };
  const all = [opening, ...ids.map((id) => run.transition(id))];
  return all.map((held, index) => ({
    ...held,
    phase: phaseOf(held.state, held.next === NEVER),
    from: frame.x(held.position),
    to: index + 1 < all.length ? frame.x(all[index + 1].position) : frame.right,
  }));
}

/** A label, if there is room for enough of it. @param {string} text @param {number} x @param {number} y @param {number} room */
function caption(text, x, y, room) {
  const letters = Math.floor((room - 6) / LETTER);
  return letters >= Math.min(text.length, 4) && svg("text", { x: x + 4, y }, shorten(text, letters));
}

/** Joins neighbours that have the same label. @param {Segments} held @param {(segment: Segments[number], index: number) => string} label */
function stretches(held, label) {
  /** @type {{ text: string, from: number, to: number }[]} */
  const joined = [];
  held.forEach((segment, index) => {
    const [text, last] = [label(segment, index), joined[joined.length - 1]];
    if (last?.text === text) last.to = segment.to;
    else joined.push({ text, from: segment.from, to: segment.to });
  });
  return joined;
}

/** @param {{ from: number, to: number }[]} held @param {(index: number) => number} height */
function staircase(held, height) {
  return held.map(({ from, to }, index) => `${index ? "L" : "M"}${from},${height(index)}H${to}`).join("");
}

/** @param {Frame} frame @param {Segments} held @param {"inputs" | "outputs"} side @param {number} ports @returns {Lane} */
function eventLane(frame, held, side, ports) {
  const events = held.filter((segment) => segment[side].length);
  const marks = events.map(({ from, [side]: bag }, index) => {
    const room = (events[index + 1]?.from ?? frame.right) - from - 3;
    const [full, short] = [true, false].map((isNamed) =>
      bag.map(({ port, value }) => (isNamed ? `${port} ` : "") + tagOf(value)).join(", "),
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
  const base = svg("path", { class: "base", d: `M${frame.left},27H${frame.right}` });
  return { name: side === "inputs" ? "X  input" : "Y  output", height: 30, marks: [base, ...marks] };
}

/** @param {Segments} held @param {number} top @param {number} height */
function phaseBands(held, top, height) {
  return stretches(held, ({ phase }) => phase).flatMap(({ text, from, to }, index) => [
    svg(
      "rect",
      { class: index % 2 ? "band other" : "band", x: from, y: top, width: to - from, height },
      svg("title", {}, text),
    ),
    caption(text, from + 4, top + height / 2 + 4.5, to - from - 4),
  ]);
}

/** @param {Frame} frame @param {Segments} held @returns {Lane} */
function phaseLane(frame, held) {
  const levels = [...new Set(held.map(({ phase }) => phase))].sort();
  if (levels.length > MOST_LEVELS) return { name: "S  phase", height: 30, marks: phaseBands(held, 4, 22) };
  const height = (/** @type {string} */ phase) => 12 + 17 * levels.indexOf(phase);
  const marks = [
    ...levels.flatMap((phase) => [
      svg("path", { class: "level", d: `M${frame.left},${height(phase)}H${frame.right}` }),
      svg(
        "text",
        { class: "tick", x: frame.left - 8, y: height(phase) + 4 },
        svg("title", {}, phase),
        shorten(phase, 10),
      ),
    ]),
    svg("path", { class: "trajectory", d: staircase(held, (index) => height(held[index].phase)) }),
    ...held.slice(1).map(({ from, phase }) => svg("circle", { class: "dot", cx: from, cy: height(phase), r: 3 })),
  ];
  return { name: "S  phase", height: 8 + 17 * levels.length, marks };
}

/** @param {Frame} frame @param {string} name @param {[string, string]} range @param {string} d @returns {Lane} */
function plotLane(frame, name, [low, high], d) {
  const tick = (/** @type {string} */ text, /** @type {number} */ y) =>
    svg("text", { class: "tick", x: frame.left - 8, y }, text);
  const base = svg("path", { class: "level", d: `M${frame.left},32H${frame.right}` });
  return {
    name,
    height: 38,
    marks: [base, tick(low, 34), low !== high && tick(high, 16), svg("path", { class: "trajectory plot", d })],
  };
}

/** e grows with the clock, and each transition resets it. @param {Recording} run @param {Frame} frame @param {Segments} held @param {number} component */
function elapsedLane(run, frame, held, component) {
  const spans = held.map(({ position }, index) => {
    const { last } = run.clock(component, position);
    return [position, held[index + 1]?.position ?? frame.last].map((at) => between(last, run.time(at)));
  });
  const most = spans.reduce((high, [, end]) => (Number(end) > Number(high) ? end : high), "0");
  const height = (/** @type {string} */ e) => 32 - (24 * Number(e)) / (Number(most) || 1);
  const ends = held.map(({ to }) => Math.min(to, frame.x(frame.last)));
  const d = spans.map(
    ([start, end], index) => `${index ? "L" : "M"}${held[index].from},${height(start)}L${ends[index]},${height(end)}`,
  );
  return plotLane(frame, "e  elapsed", ["0", brief(most)], d.join(""));
}

/** @param {Frame} frame @param {Segments} held */
function numberLanes(frame, held) {
  const numbers = held.map(({ state }) => new Map(numbersOf(state)));
  const names = [...new Set(numbers.flatMap((values) => [...values.keys()]))].slice(0, MOST_PLOTS);
  return names.map((name) => {
    const known = held.flatMap((segment, index) => {
      const value = numbers[index].get(name);
      return value === undefined ? [] : [{ ...segment, value }];
    });
    const values = known.map(({ value }) => value);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const height = (/** @type {number} */ value) => 32 - (24 * (value - low)) / (high - low || 1);
    // The line breaks where the variable is absent.
    const d = known.map(
      ({ from, to, value }, index) => `${known[index - 1]?.to === from ? "L" : "M"}${from},${height(value)}H${to}`,
    );
    return plotLane(frame, name, [tagOf(low), tagOf(high)], d.join(""));
  });
}

/** One component, as the textbooks draw it. @param {Recording} run @param {Frame} frame @param {number} component @returns {Lane[]} */
export function componentLanes(run, frame, component) {
  const held = segments(run, frame, component);
  const { inputs, outputs } = run.parts[component];
  return [
    ...(inputs.length ? [eventLane(frame, held, "inputs", inputs.length)] : []),
    phaseLane(frame, held),
    elapsedLane(run, frame, held, component),
    ...(outputs.length ? [eventLane(frame, held, "outputs", outputs.length)] : []),
    ...numberLanes(frame, held),
  ];
}

/** A row for each component: its phases, with a dot for input and a triangle for output.
 * @param {Recording} run @param {Frame} frame @param {number[]} components @returns {Lane[]} */
export function overviewLanes(run, frame, components) {
  return components.map((component) => {
    const held = segments(run, frame, component);
    const events = held
      .slice(1)
      .flatMap(({ from, inputs, outputs }) => [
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
      ]);
    const bands = phaseBands(held, 5, 20);
    const isText = (/** @type {Child} */ mark) => mark instanceof SVGTextElement;
    return {
      name: run.paths[component],
      height: 30,
      component,
      marks: [...bands.filter((mark) => !isText(mark)), ...events, ...bands.filter(isText)],
    };
  });
}
