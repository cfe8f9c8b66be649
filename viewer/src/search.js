// Finding the transitions that match what the reader typed.

import { KINDS } from "./recording.js";
import { NEVER } from "./time.js";
import { fieldsOf, isRecord, lengthOf, phaseOf, showValue, unpack } from "./values.js";

/** @typedef {import("./recording.js").Recording} Recording */
/** @typedef {(id: number) => boolean} TransitionTest */
/** A value inside a state or a bag, in lower case. Its name is the keys that lead to it, each after a dot.
 * @typedef {{ name: string, text: string, isLength?: boolean }} Entry */

/** A name, an operator and a value, or else one word. Quotes keep spaces in a value or a word. */
const TERM = /([^\s"<>!=:]+)\s*(<=|>=|!=|==?|[<>:])\s*("[^"]*"?|\S*)|("[^"]*"?|\S+)/g;

/** @param {unknown} value @param {string} name @returns {Entry[]} */
function entriesOf(value, name) {
  if (Array.isArray(value)) {
    const items = value.flatMap((item) => entriesOf(item, isRecord(item) ? name : `${name}.[]`));
    return [{ name, text: String(lengthOf(value)), isLength: true }, ...items];
  }
  if (isRecord(value))
    return Object.entries(value).flatMap(([key, part]) => entriesOf(part, `${name}.${key.toLowerCase()}`));
  return [{ name, text: (typeof value === "string" ? value : showValue(value)).toLowerCase() }];
}

/** Makes a test of transitions from a test of their states and bags, which is asked once about each stored text.
 * @param {Recording} run @param {(text: number, isBag: boolean) => boolean} passes @returns {TransitionTest} */
function anyText(run, passes) {
  /** @type {boolean[][]} */
  const known = [Array(run.texts.length), Array(run.texts.length)];
  const test = (/** @type {number} */ text, /** @type {boolean} */ isBag) =>
    (known[Number(isBag)][text] ??= passes(text, isBag));
  return (id) => {
    const { inputs, outputs, state } = run.row(id);
    return test(inputs, true) || test(outputs, true) || test(state, false);
  };
}

/** The same from a test of entries. To save parsing, only a text that has the last part of `name` is read.
 * @param {Recording} run @param {string} name @param {(entry: Entry) => boolean} passes */
function anyEntry(run, name, passes) {
  // JSON may write other characters as escapes, and a state that is not a record is called s without saying so.
  const letters = name === "s" ? "" : /\w*/.exec(name.slice(name.lastIndexOf(".") + 1))?.[0];
  const clue = new RegExp(letters ? `\\b${letters}\\b` : "", "i");
  return anyText(run, (text, isBag) => {
    if (!clue.test(run.texts[text])) return false;
    const whole = run.value(text);
    const parts = isBag
      ? unpack(whole).map(({ port, value }) => /** @type {const} */ ([port, value]))
      : fieldsOf(whole);
    return parts.some(([key, value]) => entriesOf(value, `.${key.toLowerCase()}`).some(passes));
  });
}

/** @param {string} text */
function toNumber(text) {
  return text === "" ? NaN : Number(text.replace(/^(-?)(∞|inf)$/, "$1Infinity"));
}

/** Whether a decimal begins with the digits typed: 64.7 finds 64.704, and 100 finds 100.5 but not 1000.
 * @param {string} text @param {string} typed */
function beginsWith(text, typed) {
  const [whole, fraction = ""] = text.split(".");
  const [typedWhole, typedFraction = ""] = typed.split(".");
  return (
    whole === typedWhole &&
    /^\d*$/.test(fraction) &&
    fraction.padEnd(typedFraction.length, "0").startsWith(typedFraction)
  );
}

/** @param {string} operator @param {string} typed @param {boolean} isPrefix @returns {(text: string) => boolean} */
function comparison(operator, typed, isPrefix) {
  const number = toNumber(typed);
  const equals = (/** @type {string} */ text) =>
    text === typed || toNumber(text) === number || (isPrefix && !Number.isNaN(number) && beginsWith(text, typed));
  /** @type {Record<string, (text: string) => boolean>} */
  const others = {
    "!=": (text) => !equals(text),
    "<": (text) => toNumber(text) < number,
    "<=": (text) => toNumber(text) <= number,
    ">": (text) => toNumber(text) > number,
    ">=": (text) => toNumber(text) >= number,
  };
  return typed === "" ? () => true : (others[operator] ?? equals);
}

/** @param {Recording} run @param {string} name @param {(text: string) => boolean} holds @returns {TransitionTest} */
function variableTest(run, name, holds) {
  if (name === "phase") {
    return (id) => {
      const { state, next } = run.row(id);
      return holds(phaseOf(run.value(state), run.timeText(next) === NEVER).toLowerCase());
    };
  }
  return anyEntry(run, name, (entry) => entry.name.endsWith(`.${name}`) && holds(entry.text));
}

/** Any dot in the name may part a component from its variable, as in `k.diesel.level`.
 * @param {Recording} run @param {string} name @param {string} operator @param {string} typed @returns {TransitionTest} */
function comparisonTest(run, name, operator, typed) {
  const holds = comparison(operator, typed, name === "t" || typed.includes("."));
  if (name === "t") return (id) => holds(run.time(run.positions[id]));
  const keys = name.split(".");
  const tests = keys.map((_, cut) => {
    const owner = `.${keys.slice(0, cut).join(".")}`;
    const isOwner = run.paths.map((path) => cut === 0 || `.${path.toLowerCase()}`.endsWith(owner));
    const test = variableTest(run, keys.slice(cut).join("."), holds);
    return (/** @type {number} */ id) => isOwner[run.row(id).component] && test(id);
  });
  return (id) => tests.some((test) => test(id));
}

/** @param {Recording} run @param {string} word @param {boolean} isWhole @returns {TransitionTest} */
function wordTest(run, word, isWhole) {
  const has = (/** @type {string} */ name) => (isWhole ? `.${name}.`.includes(`.${word}.`) : name.includes(word));
  const inPaths = run.paths.map((path) => has(path.toLowerCase()));
  const inKinds = KINDS.map((kind) => has(kind) || has(`δ${kind.slice(0, 3)}`));
  const inValues = isWhole
    ? anyEntry(run, word, ({ name, text, isLength }) => has(name) || (!isLength && text === word))
    : anyText(run, (text) => has(run.texts[text].replaceAll("\\u003c", "<").toLowerCase()));
  return (id) => {
    const { component, kind } = run.row(id);
    return inPaths[component] || inKinds[kind] || inValues(id);
  };
}

/** The transitions that match every term of the query. @param {Recording} run @param {string} query */
export function search(run, query) {
  const all = Array.from({ length: run.transitionCount }, (_, id) => id);
  const bare = (/** @type {string} */ text) => text.replace(/["|]|…$/g, "");
  let ids = all;
  for (const [, name, operator, value, word] of query.toLowerCase().matchAll(TERM)) {
    if (word === undefined) {
      ids = ids.filter(comparisonTest(run, bare(name), operator, bare(value)));
    } else {
      // A word that is nobody's whole name is most likely still being typed.
      const whole = wordTest(run, bare(word), true);
      ids = ids.filter(all.some(whole) ? whole : wordTest(run, bare(word), false));
    }
  }
  return ids;
}
