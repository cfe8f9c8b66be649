// Messages on their way along the couplings, and at rest where they arrived.

import { DIAGRAM_CELL, addDiagramShape, diagramPath, fitDiagramText } from "./shapes.js";

/** @import { DiagramNode, DiagramWire, Scene } from "./scene.js" */
/**
 * @typedef {{ from: number, port: string, text: string }} DiagramMessage
 * @typedef {{ texts: string[], points: number[][], inset: number }} DiagramArrival
 */

/** More than this many at once cannot be followed by eye, so they are only shown at rest. */
const DIAGRAM_MOST_MOVING = 60;

/**
 * Makes a function that follows messages from their senders to every port that they reach.
 * @param {DiagramNode[]} nodes
 */
export function createDiagramRouter(nodes) {
  const nodeOf = new Map(nodes.map((node, at) => [node.index, at]));
  /** @type {Map<string, { wire: DiagramWire, next: string }[]>} */
  const leaving = new Map();
  nodes.forEach((node, at) => {
    for (const wire of node.table?.wires ?? []) {
      const from = `${wire.from},${wire.from[0] === at ? "in" : "out"}`;
      if (!leaving.has(from)) leaving.set(from, []);
      leaving.get(from)?.push({ wire, next: `${wire.to},${wire.to[0] === at ? "out" : "in"}` });
    }
  });

  /** @type {(messages: DiagramMessage[], scene: Scene) => { used: Set<DiagramWire>, arrivals: DiagramArrival[] }} */
  return (messages, scene) => {
    const used = new Set();
    /** @type {Map<string, DiagramArrival>} */
    const arrivals = new Map();
    for (const { from, port, text } of messages) {
      const at = nodeOf.get(from);
      if (at === undefined) continue;
      const ports = at === 0 ? nodes[at].inputs : nodes[at].outputs;
      const start = `${at},${ports.findIndex(({ name }) => name === port)},${at === 0 ? "in" : "out"}`;
      const passed = new Set();
      /** @type {(end: string, points: number[][], shown: string) => void} */
      const follow = (end, points, shown) => {
        if (passed.has(end)) return;
        passed.add(end);
        let goesOn = false;
        for (const { wire, next } of leaving.get(end) ?? []) {
          const path = scene.paths.get(wire);
          if (path) used.add(wire);
          // Inside a folded box a wire is followed only on the way out.
          if (!path && points.length) continue;
          goesOn = true;
          const translated = wire.translated ? `Z(${shown})` : shown;
          follow(next, [...points, ...(path?.points ?? [])], translated);
        }
        if (goesOn || !points.length) return;
        // It stops short of the names of a coupled model's outputs, which stand over their wires.
        const inset = end.endsWith("out") ? (nodes[parseInt(end)].table?.columns.at(-1) ?? 0) : 0;
        if (!arrivals.has(end)) arrivals.set(end, { texts: [], points, inset });
        arrivals.get(end)?.texts.push(shown);
      };
      follow(start, [], text);
    }
    return { used, arrivals: [...arrivals.values()] };
  };
}

/**
 * Draws one label for each port that received, and moves it there over `duration` ms.
 * @param {Element} layer
 * @param {DiagramArrival[]} arrivals
 * @param {number} duration
 */
export function drawDiagramMessages(layer, arrivals, duration) {
  layer.replaceChildren();
  const isStill = matchMedia("(prefers-reduced-motion: reduce)").matches;
  for (const { texts, points, inset } of arrivals) {
    const { text, cells } = fitDiagramText(texts.length > 1 ? `×${texts.length}` : texts[0], 7);
    const width = Math.max(18, cells * DIAGRAM_CELL + 8);
    const [x, y] = points[points.length - 1];
    const rest = [x - inset - 5 - width / 2, y];
    const message = addDiagramShape(layer, "g", { class: "dg-message", transform: `translate(${rest})` });
    addDiagramShape(message, "title", {}, texts.slice(0, 20).join("\n"));
    addDiagramShape(message, "rect", { x: -width / 2, y: -9, width, height: 18, rx: 9 });
    addDiagramShape(message, "text", { y: 4 }, text);
    if (isStill || !duration || arrivals.length > DIAGRAM_MOST_MOVING) continue;
    const way = [...points.slice(0, -1), rest].map((point) => [point[0] - rest[0], point[1] - rest[1]]);
    const motion = { path: diagramPath(way), dur: `${duration}ms`, begin: "indefinite" };
    /** @type {SVGAnimationElement} */ (addDiagramShape(message, "animateMotion", motion)).beginElement();
  }
}
