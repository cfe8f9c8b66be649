// The panel that explains a step.

import { stateCard, transitionCard } from "./cards.js";
import { html, symbol } from "./dom.js";
import { aside, code, listed, mention, mentions, sentence } from "./phrases.js";
import { destinations } from "./step.js";
import { NEVER } from "./time.js";
import { showBag, showPayload } from "./values.js";

/** @typedef {import("./recording.js").Recording} Recording */
/** @typedef {import("./step.js").Step} Step */
/** @typedef {import("./dom.js").Child} Child */

/** @param {string} title @param {(Child | Child[])[]} content */
function stage(title, ...content) {
  return html("section", { class: "stage" }, html("h3", {}, title), ...content);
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
      from === 0 && code(showPayload(value)),
      " → ",
      ends.length ? ends : "no receiver",
    );
  };
  const leaving = collected.length > 0 && aside("Leaves the model: ", code(showBag(collected)));
  return (sent.length > 0 || leaving) && stage("Routing", listed(sent, route), leaving);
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
  const isFollowed = (/** @type {number} */ component) => !!selected && run.isWithin(component, selected);
  const section = (/** @type {string} */ title, /** @type {Child[]} */ cards) =>
    cards.length > 0 && html("section", {}, html("h3", {}, title), cards);
  const states = (/** @type {number[]} */ components) => listed(components, (at) => stateCard(run, step, at));
  const transitions = (/** @type {Step["transitions"]} */ made) =>
    listed(made, (one) => transitionCard(run, step, one));
  if (step.position === 0) {
    return [
      ending,
      section("Followed", states(run.recorded.filter(isFollowed))),
      aside("Press → to step, or Space to play. Click a box to follow it."),
      section("States at the start", states(run.recorded.filter((component) => !isFollowed(component)))),
    ];
  }
  const followed = step.transitions.filter(({ component }) => isFollowed(component));
  const others = step.transitions.filter(({ component }) => !isFollowed(component));
  const shownFirst = followed.map(({ component }) => component);
  return [
    ending,
    followed.length > 0
      ? section("Followed", transitions(followed))
      : section("Followed, with no transition", states(run.recorded.filter((component) => component === selected))),
    explainImminent(run, step),
    explainSelect(run, step),
    explainOutput(run, step),
    explainRouting(run, step),
    stage(
      "Transitions",
      shownFirst.length > 0 && aside("Shown first: ", mentions(run, shownFirst), "."),
      transitions(others),
    ),
  ];
}
