// Finding the transitions that match what the reader typed.

import { KINDS } from "./recording.js";
import { NEVER } from "./time.js";
import { isRecord, lengthOf, phaseOf, showValue, unpack } from "./values.js";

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

/** Makes a test of transitions from a test of entries. Each stored text is read once, and only if it has the `clue`.
 * @param {Recording} run @param {string} clue @param {(entry: Entry) => boolean} passes @returns {TransitionTest} */
function anyEntry(run, clue, passes) {
  // JSON may write other characters as escapes, and a state that is not a record is called s without saying so.
  const letters = clue === "s" ? "" : (/\w*/.exec(clue)?.[0] ?? "");
  /** @param {(value: unknown) => Entry[]} read */
  const testOfTexts = (read) => {
    /** @type {boolean[]} */
    const known = Array(run.texts.length);
    return (/** @type {number} */ text) =>
      (known[text] ??= run.texts[text].toLowerCase().includes(letters) && read(run.value(text)).some(passes));
  };
  const inState = testOfTexts((state) => entriesOf(state, isRecord(state) ? "" : ".s"));
  const inBag = testOfTexts((bag) =>
    unpack(bag).flatMap(({ port, value }) => entriesOf(value, `.${port.toLowerCase()}`)),
  );
  return (id) => {
    const { inputs, outputs, state } = run.row(id);
    return inBag(inputs) || inBag(outputs) || inState(state);
  };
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
  const clue = name.slice(name.lastIndexOf(".") + 1);
  return anyEntry(run, clue, (entry) => entry.name.endsWith(`.${name}`) && holds(entry.text));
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
  const inValues = anyEntry(
    run,
    word.slice(word.lastIndexOf(".") + 1),
    ({ name, text, isLength }) => has(name) || (!isLength && (isWhole ? text === word : text.includes(word))),
  );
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
