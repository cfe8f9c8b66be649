// States and messages, which may be any JSON.

/** The last item of a list that a trace abridged. */
const OMITTED = /^… (\d+) more$/;

/** A whole number that a float would round. */
class LongNumber {
  /** @param {string} digits */
  constructor(digits) {
    this.digits = digits;
  }
}

/** @param {string} text @returns {unknown} */
export function parseValue(text) {
  if (!/\d{16}/.test(text)) return JSON.parse(text);
  /** @param {string} _ @param {unknown} value @param {{ source?: string }} [context] */
  const keepDigits = (_, value, context) =>
    typeof value === "number" && !Number.isSafeInteger(value) && /^-?\d+$/.test(context?.source ?? "")
      ? new LongNumber(context?.source ?? "")
      : value;
  return JSON.parse(text, keepDigits);
}

/** @param {unknown} value @returns {value is Record<string, unknown>} */
export function isRecord(value) {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof LongNumber);
}

/** A string is quoted only where it could be taken for something else. @param {unknown} value @returns {string} */
export function showValue(value) {
  if (value instanceof LongNumber) return value.digits;
  if (Array.isArray(value)) return `[${value.map(showValue).join(", ")}]`;
  if (isRecord(value))
    return `{${fieldsOf(value)
      .map(([key, part]) => `${key}: ${showValue(part)}`)
      .join(", ")}}`;
  const isWord = typeof value === "string" && /^(?!(true|false|null)$)\p{L}[\p{L}\d_-]*$/u.test(value);
  const isMark = typeof value === "string" && (/^-?∞$/.test(value) || OMITTED.test(value));
  return isWord || isMark ? value : JSON.stringify(value);
}

/** A list's length before it was abridged. @param {unknown[]} list */
export function lengthOf(list) {
  const last = list.at(-1);
  const omitted = typeof last === "string" && OMITTED.exec(last);
  return omitted ? list.length - 1 + Number(omitted[1]) : list.length;
}

/** A state's variables. One that is not a record is a single variable. @param {unknown} state @returns {[string, unknown][]} */
export function fieldsOf(state) {
  return isRecord(state) ? Object.entries(state) : [["s", state]];
}

/** An enum's variant that has data is a record with one key. @param {unknown} value */
function variantOf(value) {
  const keys = isRecord(value) ? Object.keys(value) : [];
  return keys.length === 1 ? keys[0] : undefined;
}

/** The phase, or failing that the word that best stands for the state. @param {unknown} state @param {boolean} isPassive */
export function phaseOf(state, isPassive) {
  const phase = isRecord(state) ? state.phase : state;
  if (typeof phase === "string") return phase;
  if (phase !== undefined && phase !== null) return variantOf(phase) ?? showValue(phase);
  // Older traces hold an enum as it is. Its capital tells a variant from a struct's only field.
  const variant = variantOf(state) ?? "";
  if (/^\p{Lu}/u.test(variant)) return variant;
  return isPassive ? "passive" : "active";
}

/** What can be plotted: numbers, flags and the lengths of lists. @param {unknown} state @returns {[string, number][]} */
export function numbersOf(state, prefix = "") {
  return fieldsOf(state).flatMap(([key, value]) => {
    if (isRecord(value)) return numbersOf(value, `${prefix}${key}.`);
    if (Array.isArray(value)) return [[`|${prefix}${key}|`, lengthOf(value)]];
    return typeof value === "number" || typeof value === "boolean" ? [[prefix + key, Number(value)]] : [];
  });
}

/** @typedef {{ port: string, value: unknown }} PortValue */

/** A bag's values, one by one. @param {unknown} bag @returns {PortValue[]} */
export function unpack(bag) {
  if (!isRecord(bag)) return [];
  return Object.entries(bag).flatMap(([port, values]) => [values].flat().map((value) => ({ port, value })));
}

/** What follows a port's name. A bare signal, such as Rust's `()`, has no value to show. @param {unknown} value */
export function showPayload(value) {
  return value === null ? "" : ` = ${showValue(value)}`;
}

/** @param {PortValue[]} bag */
export function showBag(bag) {
  return bag.length ? bag.map(({ port, value }) => port + showPayload(value)).join(", ") : "∅";
}

/** For a small label: a record is known by its id, and a bare signal has none. @param {unknown} value */
export function tagOf(value) {
  if (value === null) return "";
  if (typeof value === "number") return String(Number.isInteger(value) ? value : Number(value.toPrecision(5)));
  return isRecord(value) && "id" in value ? `#${showValue(value.id)}` : showValue(value);
}
