// The card of one component: its transition, or its state if it makes none.

import { pictureOf } from "./cells.js";
import { delta, html, shorten, symbol } from "./dom.js";
import { aside, code, listed, mention, sentence } from "./phrases.js";
import { rampsOf, stateAfter } from "./ramps.js";
import { KINDS } from "./recording.js";
import { compareFields, readStep, senders, without } from "./step.js";
import { between } from "./time.js";
import { fieldsOf, lengthOf, showBag, showValue, tagOf } from "./values.js";

/** @typedef {import("./recording.js").Recording} Recording */
/** @typedef {import("./dom.js").Child} Child */
/** @typedef {import("./step.js").Step} Step */

/** What fits in one column of a state's table. */
const COLUMN = 28;

/** @param {(Child | Child[])[]} cells @param {boolean} isChanged */
function stateRow([key, ...values], isChanged) {
  return html(
    "tr",
    isChanged ? { class: "changed" } : {},
    html("th", {}, key),
    values.map((value) => html("td", {}, value)),
  );
}

/** A long value folds away below a summary, and a list says what came and went. @param {ReturnType<typeof compareFields>[number]} variable */
function variableRows({ key, before, after }) {
  const [old, now] = [before, after].map((value) => (value === undefined ? "–" : showValue(value)));
  if (Math.max(old.length, now.length) <= COLUMN) return [stateRow([key, code(old), code(now)], old !== now)];
  const summary = (/** @type {unknown} */ value, /** @type {string} */ text) => {
    const label = Array.isArray(value)
      ? `${lengthOf(value)} ${lengthOf(value) === 1 ? "item" : "items"}`
      : shorten(text, 12);
    return text.length <= 12
      ? code(text)
      : html("details", {}, html("summary", {}, html("code", {}, label)), code(text));
  };
  let lines = old === now || pictureOf({ [key]: after }) ? [] : [`− ${old}`, `+ ${now}`];
  // A list that is absent counts as an empty one.
  const [oldList, newList] = [before, after].map((value) => (value === undefined ? [] : value));
  if (Array.isArray(oldList) && Array.isArray(newList)) {
    const [had, has] = [oldList.map(showValue), newList.map(showValue)];
    lines = [...without(had, has).map((item) => `− ${item}`), ...without(has, had).map((item) => `+ ${item}`)];
  }
  const difference = html(
    "td",
    { colspan: 3, class: "difference" },
    listed(lines, (line) => html("p", {}, code(line))),
  );
  return [
    stateRow([key, summary(before, old), summary(after, now)], old !== now),
    lines.length > 0 && html("tr", {}, difference),
  ];
}

/** Where the values of a transition's inputs came from. @param {Recording} run @param {Step} step @param {number} component @param {import("./values.js").PortValue[]} inputs */
function senderLines(run, step, component, inputs) {
  return listed([...new Set(inputs.map(({ port }) => port))], (port) => {
    const { ends, isCertain } = senders(run, step, component, port);
    const names = listed(ends, (end, index) => [
      index > 0 && (isCertain ? ", " : " or "),
      mention(run, end.component),
      `.${end.port}`,
    ]);
    return ends.length > 0 && html("p", { class: "aside sender" }, code(port), " from ", names);
  });
}

/** How each changing variable came to its present value. @param {import("./recording.js").Part} part @param {unknown} state @param {string} elapsed */
function rampLines(part, state, elapsed) {
  return rampsOf(part, elapsed === "0" ? null : state).map(({ name, start, rate }) =>
    aside(code(`${name} = ${tagOf(start)} ${rate < 0 ? "−" : "+"} ${tagOf(Math.abs(rate))} × e`)),
  );
}

/** @param {Recording} run @param {Step} step @param {Step["transitions"][number]} transition */
export function transitionCard(run, step, { component, kind, elapsed, inputs, state, next }) {
  const old = run.total(component, step.position - 1);
  const part = run.parts[component];
  const rows = compareFields(fieldsOf(stateAfter(part, old.state, elapsed, state)), fieldsOf(state));
  const isOvertaken = kind === "external" && old.next === step.time;
  const times = (/** @type {Child} */ name, /** @type {string} */ before, /** @type {string} */ after) =>
    stateRow([name, code(before), code(after)], before !== after);
  return html(
    "article",
    { class: `card ${kind}`, "data-transition": run.paths[component] },
    html(
      "h4",
      {},
      mention(run, component),
      html("span", { class: "kind" }, delta(kind), { internal: "(s)", external: "(s, e, x)" }[kind] ?? "(s, x)"),
    ),
    sentence(
      "e = ",
      code(elapsed),
      (isOvertaken || kind !== "external") && " = ta(s)",
      inputs.length > 0 && [",  x = ", code(`{${showBag(inputs)}}`)],
    ),
    senderLines(run, step, component, inputs),
    rampLines(part, old.state, elapsed),
    isOvertaken && aside("It was imminent too, but the input came first."),
    kind === "confluent" && aside("Imminent and receiving at once."),
    html(
      "table",
      {},
      html("thead", {}, html("tr", {}, html("td"), html("th", {}, "before"), html("th", {}, "after"))),
      html("tbody", {}, rows.flatMap(variableRows)),
      html(
        "tfoot",
        {},
        times("ta", between(old.last, old.next), between(step.time, next)),
        times(symbol("t", "next"), old.next, next),
      ),
    ),
  );
}

/** @param {Recording} run @param {number} position @param {number} component */
function lastInput(run, position, component) {
  const past = run.histories[component].slice(0, run.countBy(component, position));
  const id = past.findLast((other) => KINDS[run.row(other).kind] !== "internal");
  if (id === undefined) return [];
  const { position: then, inputs } = run.transition(id);
  const link = html("button", { class: "name", "data-position": then }, `step ${run.number(then)}`);
  return [
    aside("Last input, in ", link, ": ", code(showBag(inputs))),
    ...senderLines(run, readStep(run, then), component, inputs),
  ];
}

/** A component's total state (s, e). @param {Recording} run @param {Step} step @param {number} component */
export function stateCard(run, { position, time }, component) {
  const { state, last, next } = run.total(component, position);
  const part = run.parts[component];
  const elapsed = between(last, time);
  const row = (/** @type {Child} */ key, /** @type {string} */ value) => stateRow([key, code(value)], false);
  return html(
    "article",
    { class: "card", "data-state": run.paths[component] },
    html("h4", {}, mention(run, component), html("span", { class: "aside" }, part.type)),
    rampLines(part, state, elapsed),
    html(
      "table",
      {},
      html(
        "tbody",
        {},
        fieldsOf(stateAfter(part, state, elapsed)).map(([key, value]) => row(key, showValue(value))),
      ),
      html("tfoot", {}, row("e", elapsed), row("ta", between(last, next)), row(symbol("t", "next"), next)),
    ),
    lastInput(run, position, component),
  );
}
