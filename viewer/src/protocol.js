// The abstract simulator's messages, in words.

import { delta, html } from "./dom.js";
import { ROOT } from "./recording.js";
import { showBag, unpack } from "./values.js";

/** @typedef {import("./recording.js").Recording} Recording */
/** @typedef {import("./recording.js").Signal} Signal */
/** @typedef {import("./step.js").Step} Step */

/** The messages listed on each side of the current one. */
const NEARBY = 60;

/** @param {Recording} run @param {Signal} signal @param {string} time */
export function signalLabel(run, { kind, content }, time) {
  return kind === "select" ? kind : `(${kind}, ${kind === "done" ? run.timeText(content) : time})`;
}

/** @param {Recording} run @param {Step} step @param {Signal} signal @returns {import("./dom.js").Child[]} */
function meaning(run, step, { kind, from, to, content }) {
  const isAtomic = (/** @type {number} */ address) => run.parts[address]?.path !== undefined;
  const made = (/** @type {number} */ address) => {
    const transition = step.transitions.find(({ component }) => component === address);
    return transition ? delta(transition.kind) : "its transition";
  };
  switch (kind) {
    case "i":
      return [
        isAtomic(to)
          ? "The simulator sets its clock from the initial state."
          : "The coordinator initialises each child.",
      ];
    case "*":
      if (isAtomic(to))
        return run.isClassic
          ? ["The simulator computes λ(s), and then makes ", made(to), "."]
          : ["The simulator computes λ(s)."];
      return [`The coordinator passes it to ${run.isClassic ? "one imminent child" : "every imminent child"}.`];
    case "select": {
      const among = /** @type {number[]} */ (run.value(content)).map((child) => run.parts[child].name);
      return [`Not a message: select breaks the tie in {${among.join(", ")}}.`];
    }
    case "y":
      return [
        to === ROOT ? "This is the whole model's output." : "The coordinator takes the output along its couplings.",
      ];
    case "x":
      return isAtomic(to) ? ["The simulator makes ", made(to), "."] : ["The coordinator hands each child its input."];
    default:
      if (to === ROOT) return ["The cycle is over. The root coordinator will move the clock to this time."];
      return [
        isAtomic(from)
          ? "The simulator reports its next time, t + ta(s)."
          : "The coordinator reports the earliest of its children's next times.",
      ];
  }
}

/** @param {Recording} run @param {Step} step @param {Signal[]} signals @param {number} current */
export function listSignals(run, step, signals, current) {
  if (!signals.length) {
    const how =
      "A page has them when it is made from a model with the nested engine, or from a trace written with --protocol.";
    return html("p", { class: "aside" }, `No messages were recorded here. ${how}`);
  }
  const name = (/** @type {number} */ address) => run.paths[address] ?? "root";
  const first = Math.max(0, current - NEARBY);
  const items = signals.slice(first, current + NEARBY).map((signal, offset) => {
    const index = first + offset;
    const hasBag = signal.kind === "x" || signal.kind === "y";
    return html(
      "li",
      { "data-message": index, class: index > current ? "later" : "", "aria-current": String(index === current) },
      html("code", { class: "signal" }, signalLabel(run, signal, step.time)),
      ` ${name(signal.from)} → ${name(signal.to)}`,
      hasBag && [": ", html("code", {}, showBag(unpack(run.value(signal.content))))],
      index === current && html("p", {}, meaning(run, step, signal)),
    );
  });
  return html("ol", { class: "signals", start: first + 1 }, items);
}
