// The run, as src/view/recording.rs stores it. A position counts the page's steps; 0 is the start.

import { byId } from "./dom.js";
import { NEVER } from "./time.js";
import { parseValue, unpack } from "./values.js";

/** @typedef {[number, string]} End */
/** @typedef {{ from: End, to: End, translated: boolean }} Coupling */
/** @typedef {{ name: string, type: string, parent: number | null, inputs: string[], outputs: string[], path?: string, couplings?: Coupling[], select: number[] | null, rates?: Record<string, string | number> }} Part */
/** @typedef {{ name: string, formalism: string, seed: string, replication: string, time_unit: string | null, structure: Part[], diagram: any, warnings: string[], failure: string | null, end: { time: string, reason: string } | null }} About */
/** @typedef {{ state: unknown, last: string, next: string }} TotalState */
/** @typedef {ReturnType<Recording["transition"]>} Transition */
/** @typedef {ReturnType<Recording["signals"]>[number]} Signal */

export const KINDS = ["internal", "external", "confluent"];
/** The root coordinator's address. */
export const ROOT = -1;
const SIGNALS = ["i", "*", "y", "x", "done", "select"];
const STEP = { number: 0, time: 1, first: 2, route: 3, contents: 4, crossings: 5, width: 6 };
const TRANSITION = { component: 0, kind: 1, elapsed: 2, inputs: 3, outputs: 4, state: 5, next: 6, width: 7 };

/** How many of 0, 1, … `length` − 1 pass a test that fails from some point on. @param {number} length @param {(index: number) => boolean} passes */
export function countWhile(length, passes) {
  let low = 0;
  for (let high = length; low < high;) {
    const middle = (low + high) >> 1;
    if (passes(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

export class Recording {
  constructor() {
    const block = (/** @type {string} */ name) => byId(`data-${name}`).textContent ?? "";
    /** @type {About} */
    this.about = JSON.parse(block("about"));
    /** @type {(number[] | null)[]} */
    this.initial = JSON.parse(block("initial"));
    /** @type {number[]} */
    this.steps = JSON.parse(block("steps"));
    /** @type {number[]} */
    this.transitions = JSON.parse(block("transitions"));
    this.texts = block("texts").split("\n");
    this.parts = this.about.structure;
    this.isClassic = this.about.formalism === "classic";
    this.lastPosition = this.steps.length / STEP.width - 1;
    this.transitionCount = this.transitions.length / TRANSITION.width;
    /** The atomic models whose transitions are here. */
    this.recorded = this.parts.flatMap((_, index) => (this.initial[index] ? [index] : []));
    /** @type {string[]} */
    this.paths = [];
    this.children = this.parts.map(() => /** @type {number[]} */ ([]));
    this.parts.forEach(({ name, parent }, index) => {
      this.paths.push(parent ? `${this.paths[parent]}.${name}` : name);
      if (parent !== null) this.children[parent].push(index);
    });
    /** Each component's transitions. */
    this.histories = this.parts.map(() => /** @type {number[]} */ ([]));
    /** Each transition's position. */
    this.positions = new Uint32Array(this.transitionCount);
    for (let position = 1; position <= this.lastPosition; position++) {
      for (let id = this.first(position); id < this.first(position + 1); id++) {
        this.positions[id] = position;
        this.histories[this.transitions[id * TRANSITION.width]].push(id);
      }
    }
  }

  /** Whether a component is `outer` itself, or inside it. @param {number} component @param {number} outer @returns {boolean} */
  isWithin(component, outer) {
    return outer === 0 || `${this.paths[component]}.`.startsWith(`${this.paths[outer]}.`);
  }

  /** @param {number} text */
  value(text) {
    return parseValue(this.texts[text]);
  }

  /** @param {number} text */
  timeText(text) {
    return this.texts[text] === "null" ? NEVER : this.texts[text];
  }

  /** The root coordinator's count of a step. @param {number} position */
  number(position) {
    return this.steps[position * STEP.width + STEP.number];
  }

  /** The last position whose step is no later than this one. @param {number} number */
  positionOf(number) {
    return countWhile(this.lastPosition, (index) => this.number(index + 1) <= number);
  }

  /** A position past the last stands for the end of the run, if that is known. @param {number} position @returns {string} */
  time(position) {
    const { end } = this.about;
    if (position > this.lastPosition) return end && end.time !== "null" ? end.time : this.time(this.lastPosition);
    return this.timeText(this.steps[position * STEP.width + STEP.time]);
  }

  /** A step's first transition. @param {number} position */
  first(position) {
    return this.steps[position * STEP.width + STEP.first] ?? this.transitionCount;
  }

  /** A transition's stored numbers, by name. @param {number} id */
  row(id) {
    const { transitions } = this;
    const at = id * TRANSITION.width;
    return {
      component: transitions[at + TRANSITION.component],
      kind: transitions[at + TRANSITION.kind],
      elapsed: transitions[at + TRANSITION.elapsed],
      inputs: transitions[at + TRANSITION.inputs],
      outputs: transitions[at + TRANSITION.outputs],
      state: transitions[at + TRANSITION.state],
      next: transitions[at + TRANSITION.next],
    };
  }

  /** @param {number} id */
  transition(id) {
    const row = this.row(id);
    return {
      position: this.positions[id],
      component: row.component,
      kind: KINDS[row.kind],
      elapsed: this.timeText(row.elapsed),
      inputs: unpack(this.value(row.inputs)),
      outputs: unpack(this.value(row.outputs)),
      state: this.value(row.state),
      next: this.timeText(row.next),
    };
  }

  /** How many transitions a component has made by the end of a step. @param {number} component @param {number} position */
  countBy(component, position) {
    const history = this.histories[component];
    return countWhile(history.length, (index) => this.positions[history[index]] <= position);
  }

  /** A recorded component after a step, with its state unparsed. @param {number} component @param {number} position */
  clock(component, position) {
    const id = this.histories[component][this.countBy(component, position) - 1];
    if (id === undefined) {
      const [text, last, next] = this.initial[component] ?? [];
      return { text, last: this.timeText(last), next: this.timeText(next) };
    }
    const { state, next } = this.row(id);
    return { text: state, last: this.time(this.positions[id]), next: this.timeText(next) };
  }

  /** @param {number} component @param {number} position @returns {TotalState} */
  total(component, position) {
    const { text, last, next } = this.clock(component, position);
    return { state: this.value(text), last, next };
  }

  /** What entered and left the root. @param {number} position */
  crossings(position) {
    const text = this.steps[position * STEP.width + STEP.crossings];
    const list = /** @type {[boolean, string, unknown][]} */ (this.value(text));
    return list.map(([isInput, port, value]) => ({ isInput, port, value }));
  }

  /** The abstract simulator's messages in a step. @param {number} position */
  signals(position) {
    const list = (/** @type {number} */ column) =>
      /** @type {number[]} */ (this.value(this.steps[position * STEP.width + column]));
    const route = list(STEP.route);
    return list(STEP.contents).map((content, index) => {
      const [kind, from, to] = route.slice(3 * index, 3 * index + 3);
      return { kind: SIGNALS[kind], from, to, content };
    });
  }
}
