// What happened in one step, in the formalism's terms.

/** @typedef {import("./recording.js").Recording} Recording */
/** @typedef {{ component: number, port: string, isTranslated: boolean }} FarEnd */
/** @typedef {{ within: number, among: number[], chosen: number }} Choice */
/** @typedef {ReturnType<typeof readStep>} Step */

/** Follows couplings from a port of an atomic model or of the root, to the others of those that it is joined to.
 * @param {Recording} run @param {number} start @param {string} port @param {"from" | "to"} near the end of a coupling to enter by */
function farEnds(run, start, port, near) {
  /** @type {FarEnd[]} */
  const found = [];
  const pending = [{ within: run.parts[start].parent ?? 0, component: start, port, isTranslated: false }];
  for (const at of pending) {
    for (const coupling of run.parts[at.within].couplings ?? []) {
      if (coupling[near][0] !== at.component || coupling[near][1] !== at.port) continue;
      const [component, port] = near === "from" ? coupling.to : coupling.from;
      const isTranslated = at.isTranslated || coupling.translated;
      const within = component === at.within ? run.parts[component].parent : component;
      if (within === null || !run.parts[within].couplings) found.push({ component, port, isTranslated });
      else pending.push({ within, component, port, isTranslated });
    }
  }
  return found;
}

/** Where a value goes from an atomic model's output or the root's input. @param {Recording} run @param {number} sender @param {string} port */
export function destinations(run, sender, port) {
  return farEnds(run, sender, port, "from");
}

/** Who sent to an atomic model's input in a step. If that is not in the page, those who may have.
 * @param {Recording} run @param {Step} step @param {number} receiver @param {string} port */
export function senders(run, step, receiver, port) {
  const possible = farEnds(run, receiver, port, "to");
  const ends = possible.filter((end) =>
    step.sent.some((sent) => sent.from === end.component && sent.port === end.port),
  );
  if (ends.length) return { ends, isCertain: true };
  return { ends: possible.filter(({ component }) => component !== 0 && !run.initial[component]), isCertain: false };
}

/** A component and the coupled models around it, from the root down. @param {Recording} run @param {number} component */
function lineage(run, component) {
  const line = [];
  for (let at = /** @type {number | null} */ (component); at !== null; at = run.parts[at].parent) line.push(at);
  return line.reverse();
}

/** The ties that select broke, from the top down. A trace with no messages still implies them.
 * @param {Recording} run @param {number} position @param {number[]} imminent @param {number | undefined} chosen @returns {Choice[]} */
function choices(run, position, imminent, chosen) {
  const signals = run.signals(position);
  if (signals.length) {
    const selects = signals.filter(({ kind }) => kind === "select");
    return selects.map(({ from, to, content }) => ({
      within: from,
      chosen: to,
      among: /** @type {number[]} */ (run.value(content)),
    }));
  }
  if (chosen === undefined) return [];
  const due = new Set(imminent.flatMap((component) => lineage(run, component)));
  const line = lineage(run, chosen);
  return line
    .slice(1)
    .map((child, depth) => ({
      within: line[depth],
      chosen: child,
      among: run.children[line[depth]].filter((other) => due.has(other)),
    }))
    .filter(({ among }) => among.length > 1);
}

/** @param {Recording} run @param {number} position */
export function readStep(run, position) {
  const time = run.time(position);
  const first = run.first(position);
  const transitions = Array.from({ length: run.first(position + 1) - first }, (_, index) =>
    run.transition(first + index),
  );
  const imminent = position ? run.recorded.filter((component) => run.clock(component, position - 1).next === time) : [];
  const fired = transitions.filter(({ kind }) => kind !== "external");
  const firing = new Set(fired.map(({ component }) => component));
  const crossings = run.crossings(position);
  return {
    position,
    time,
    transitions,
    imminent,
    fired,
    passedOver: imminent.filter((component) => !firing.has(component)),
    receiving: transitions.filter(({ kind }) => kind !== "internal").map(({ component }) => component),
    choices: run.isClassic ? choices(run, position, imminent, fired[0]?.component) : [],
    injected: crossings.filter(({ isInput }) => isInput),
    collected: crossings.filter(({ isInput }) => !isInput),
    sent: [
      ...crossings.filter(({ isInput }) => isInput).map(({ port, value }) => ({ from: 0, port, value })),
      ...fired.flatMap(({ component, outputs }) => outputs.map((output) => ({ from: component, ...output }))),
    ],
  };
}

/** Each variable before and after. @param {[string, unknown][]} before @param {[string, unknown][]} after */
export function compareFields(before, after) {
  const [old, now] = [new Map(before), new Map(after)];
  return [...new Set([...now.keys(), ...old.keys()])].map((key) => ({
    key,
    before: old.get(key),
    after: now.get(key),
  }));
}

/** The items of one list that the other lacks, counting repeats. @param {string[]} items @param {string[]} others */
export function without(items, others) {
  /** @type {Map<string, number>} */
  const counts = new Map();
  for (const item of others) counts.set(item, (counts.get(item) ?? 0) + 1);
  return items.filter((item) => {
    const count = counts.get(item) ?? 0;
    counts.set(item, count - 1);
    return count <= 0;
  });
}
