// The panel that explains a step.

import { pictureOf } from "./cells.js";
import { html, shorten, symbol } from "./dom.js";
import { compareFields, destinations, without } from "./step.js";
import { NEVER, between } from "./time.js";
import { fieldsOf, showBag, showValue } from "./values.js";

/** @typedef {import("./recording.js").Recording} Recording */
/** @typedef {import("./step.js").Step} Step */
/** @typedef {import("./dom.js").Child} Child */

/** A list shows this many items until it is asked for the rest. */
const LISTED = 20;
const LONGEST_VALUE = 160;
/** What fits in one column of a state's table. */
const COLUMN = 28;

/** @param {string} kind */
export function delta(kind) {
  return symbol("δ", kind.slice(0, 3));
}

/** @param {Recording} run @param {number} component */
function mention(run, component) {
  return html("button", { class: "name", "data-component": component }, run.paths[component]);
}

/** @template T @param {T[]} items @param {(item: T, index: number) => Child | Child[]} draw @returns {Child[]} */
function listed(items, draw) {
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
function mentions(run, components) {
  return listed(components, (component, index) => [index > 0 && ", ", mention(run, component)]);
}

/** @param {string} text */
function code(text) {
  const element = html("code", {}, shorten(text, LONGEST_VALUE));
  if (text.length > LONGEST_VALUE) {
    const more = html("button", { class: "more" }, "all");
    more.onclick = () => element.replaceChildren(text);
    element.append(more);
  }
  return element;
}

/** @param {string} title @param {(Child | Child[])[]} content */
function stage(title, ...content) {
  return html("section", { class: "stage" }, html("h3", {}, title), ...content);
}

/** @param {(Child | Child[])[]} content */
function sentence(...content) {
  return html("p", {}, ...content);
}

/** @param {(Child | Child[])[]} content */
function aside(...content) {
  return html("p", { class: "aside" }, ...content);
}

/** @param {Recording} run @param {Step} step */
function explainImminent(run, step) {
  const set = step.imminent.length ? ["{", ...mentions(run, step.imminent), "}"] : "∅";
  const why = step.injected.length ? "An input arrives from outside." : "The sender is not in this page.";
  return stage(
    "Imminent",
    sentence(
      "IMM = ",
      set,
      step.imminent.length > 0 && html("span", { class: "aside" }, ", with ", symbol("t", "next"), ` = ${step.time}`),
    ),
    (step.injected.length > 0 || !step.imminent.length) && aside(why),
    !run.isClassic && step.imminent.length > 1 && aside("In Parallel DEVS they all act in this one step."),
  );
}

/** @param {Recording} run @param {Step} step */
function explainSelect(run, { choices, passedOver }) {
  const choice = (/** @type {import("./step.js").Choice} */ { within, among, chosen }) =>
    sentence(symbol("select", run.parts[within].name), "({", mentions(run, among), "}) = ", mention(run, chosen));
  if (!choices.length && !passedOver.length) return null;
  return stage(
    "Select",
    choices.map(choice),
    passedOver.length > 0 && aside("Passed over: ", mentions(run, passedOver), "."),
  );
}

/** @param {Recording} run @param {Step} step */
function explainOutput(run, { fired }) {
  const output = (/** @type {Step["fired"][number]} */ { component, outputs }) =>
    sentence(mention(run, component), ": λ(s) = ", code(outputs.length ? `{${showBag(outputs)}}` : "∅"));
  return fired.length > 0 && stage("Output", listed(fired, output));
}

/** @param {Recording} run @param {Step} step */
function explainRouting(run, { sent, collected }) {
  const route = (/** @type {Step["sent"][number]} */ { from, port, value }) => {
    const ends = listed(destinations(run, from, port), (to, index) => [
      index > 0 && ", ",
      mention(run, to.component),
      `.${to.port}`,
      to.isTranslated && " (through Z)",
    ]);
    return sentence(
      mention(run, from),
      `.${port}`,
      from === 0 && [" = ", code(showValue(value))],
      " → ",
      ends.length ? ends : "no receiver",
    );
  };
  const leaving = collected.length > 0 && aside("Leaves the model: ", code(showBag(collected)));
  return (sent.length > 0 || leaving) && stage("Routing", listed(sent, route), leaving);
}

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
    const label = Array.isArray(value) ? `${value.length} ${value.length === 1 ? "item" : "items"}` : shorten(text, 12);
    return text.length <= 12
      ? code(text)
      : html("details", {}, html("summary", {}, html("code", {}, label)), code(text));
  };
  let lines = old === now || pictureOf({ [key]: after }) ? [] : [`− ${old}`, `+ ${now}`];
  if (Array.isArray(before) && Array.isArray(after)) {
    const [had, has] = [before.map(showValue), after.map(showValue)];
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

/** @param {Recording} run @param {Step} step @param {Step["transitions"][number]} transition */
function transitionCard(run, step, { component, kind, elapsed, inputs, state, next }) {
  const old = run.total(component, step.position - 1);
  const rows = compareFields(fieldsOf(old.state), fieldsOf(state));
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

/** A component's total state (s, e). @param {Recording} run @param {Step} step @param {number} component */
function stateCard(run, { position, time }, component) {
  const { state, last, next } = run.total(component, position);
  const row = (/** @type {Child} */ key, /** @type {string} */ value) => stateRow([key, code(value)], false);
  return html(
    "article",
    { class: "card", "data-state": run.paths[component] },
    html("h4", {}, mention(run, component), html("span", { class: "aside" }, run.parts[component].type)),
    html(
      "table",
      {},
      html(
        "tbody",
        {},
        fieldsOf(state).map(([key, value]) => row(key, showValue(value))),
      ),
      html("tfoot", {}, row("e", between(last, time)), row("ta", between(last, next)), row(symbol("t", "next"), next)),
    ),
  );
}

/** @param {Recording} run @param {number} position */
function explainEnding(run, position) {
  const { end, failure } = run.about;
  if (position < run.lastPosition) return null;
  if (failure)
    return html("section", { class: "failure" }, html("h3", {}, "✕ The run failed"), html("pre", {}, failure));
  if (!end) return aside("The page ends here.");
  const reasons = new Map([
    ["time", "which is the end of the experiment"],
    ["passive", `as every model is passive (ta = ${NEVER})`],
    ["stopped", "at a component's request"],
    ["condition", "as its end condition holds"],
  ]);
  return aside(`The run ends at t = ${end.time}, ${reasons.get(end.reason) ?? end.reason}.`);
}

/** @param {Recording} run @param {Step} step @param {number | null} selected @returns {Child[]} */
export function explain(run, step, selected) {
  const ending = explainEnding(run, step.position);
  const states = (/** @type {string} */ title, /** @type {number[]} */ components) =>
    html(
      "section",
      {},
      html("h3", {}, title),
      listed(components, (component) => stateCard(run, step, component)),
    );
  const watched = selected !== null && run.initial[selected] ? [selected] : [];
  if (step.position === 0) {
    const all = [...watched, ...run.recorded.filter((component) => component !== selected)];
    return [
      ending,
      aside("Press → to step, or Space to play. Click a box to follow it."),
      states("States at the start", all),
    ];
  }
  const isIdle = watched.length > 0 && !step.transitions.some(({ component }) => component === selected);
  return [
    ending,
    explainImminent(run, step),
    explainSelect(run, step),
    explainOutput(run, step),
    explainRouting(run, step),
    stage(
      "Transitions",
      listed(step.transitions, (transition) => transitionCard(run, step, transition)),
    ),
    isIdle && states("Selected, and unchanged", watched),
  ];
}
