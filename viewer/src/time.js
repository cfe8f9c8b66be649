// Times are exact decimal strings. They become floats only to be drawn.

export const NEVER = "∞";
const PLACES = 9;

/** @param {string} time */
function toTicks(time) {
  const [whole, fraction = ""] = time.split(".");
  return BigInt(whole + fraction.padEnd(PLACES, "0"));
}

/** The exact time from one to the other. @param {string} earlier @param {string} later */
export function between(earlier, later) {
  if (later === NEVER || earlier === NEVER) return NEVER;
  if (later === earlier) return "0";
  const ticks = toTicks(later) - toTicks(earlier);
  const digits = String(ticks < 0n ? -ticks : ticks).padStart(PLACES + 1, "0");
  const fraction = digits.slice(-PLACES).replace(/0+$/, "");
  return `${ticks < 0n ? "-" : ""}${digits.slice(0, -PLACES)}${fraction && "."}${fraction}`;
}

/** @param {string} a @param {string} b */
export function isBefore(a, b) {
  return a !== NEVER && (b === NEVER || toTicks(a) < toTicks(b));
}

/** For a small label: three significant decimals, with an ellipsis if there are more. @param {string} time */
export function brief(time) {
  return time.replace(/^(-?0\.0*\d{3}|-?[1-9]\d*\.\d{3})\d+$/, "$1…");
}
