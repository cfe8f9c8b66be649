// States and messages, which may be any JSON.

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
function isRecord(value) {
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
  return isWord ? value : JSON.stringify(value);
}

/** A state's variables. One that is not a record is a single variable. @param {unknown} state @returns {[string, unknown][]} */
export function fieldsOf(state) {
  return isRecord(state) ? Object.entries(state) : [["s", state]];
}

/** The phase, or failing that the word that best stands for the state. @param {unknown} state @param {boolean} isPassive */
export function phaseOf(state, isPassive) {
  const phase = isRecord(state) ? state.phase : state;
  if (typeof phase === "string") return phase;
  if (phase === undefined || phase === null) return isPassive ? "passive" : "active";
  const isVariant = isRecord(phase) && Object.keys(phase).length === 1;
  return isVariant ? Object.keys(phase)[0] : showValue(phase);
}

/** What can be plotted: numbers, flags and the lengths of lists. @param {unknown} state @returns {[string, number][]} */
export function numbersOf(state, prefix = "") {
  return fieldsOf(state).flatMap(([key, value]) => {
    if (isRecord(value)) return prefix ? [] : numbersOf(value, `${key}.`);
    if (Array.isArray(value)) return [[`|${prefix}${key}|`, value.length]];
    return typeof value === "number" || typeof value === "boolean" ? [[prefix + key, Number(value)]] : [];
  });
}

/** @typedef {{ port: string, value: unknown }} PortValue */

/** A bag's values, one by one. @param {unknown} bag @returns {PortValue[]} */
export function unpack(bag) {
  if (!isRecord(bag)) return [];
  return Object.entries(bag).flatMap(([port, values]) => [values].flat().map((value) => ({ port, value })));
}

/** @param {PortValue[]} bag */
export function showBag(bag) {
  return bag.length ? bag.map(({ port, value }) => `${port} = ${showValue(value)}`).join(", ") : "∅";
}

/** For a small label: a record is known by its id. @param {unknown} value */
export function tagOf(value) {
  if (typeof value === "number") return String(Number.isInteger(value) ? value : Number(value.toPrecision(5)));
  return isRecord(value) && "id" in value ? `#${showValue(value.id)}` : showValue(value);
}
