// The drawing of a model in the viewer: boxes that fold, their states, and messages.

import { createCamera } from "./camera.js";
import { createDiagramRouter, drawDiagramMessages } from "./messages.js";
import { diagramScene } from "./scene.js";
import { addDiagramShape, createDiagramBox, diagramPath } from "./shapes.js";

/** @import { DiagramMessage } from "./messages.js" */
/** @import { DiagramJson } from "./scene.js" */
/**
 * What to show of one step. Components go by their depth-first index.
 * @typedef {object} DiagramMoment
 * @property {(index: number) => { phase?: string | null, left?: string | null } | null} [label]
 * @property {number[]} [imminent]
 * @property {number[]} [receiving]
 * @property {number[]} [passedOver] Imminent, but not chosen by select.
 * @property {number | null} [selected]
 * @property {DiagramMessage[]} [messages] What atomic models sent, and the root's injected inputs.
 */

/** A drawing that is wider or higher than this cannot be read on a laptop's screen. */
const DIAGRAM_LARGEST_OPEN = [2400, 1200];

/**
 * Which nodes are folded at first: levels open from the top down, for as long as the drawing stays small.
 * @param {DiagramJson["nodes"]} nodes
 */
function openingFolds(nodes) {
  /** @type {number[]} */
  const levels = [];
  for (const { parent } of nodes) levels.push(parent === null ? 0 : levels[parent] + 1);
  const foldedFrom = (/** @type {number} */ depth) =>
    nodes.map((node, at) => node.folded || (!node.atomic && levels[at] >= depth));
  const fits = (/** @type {number} */ depth) =>
    diagramScene(nodes, foldedFrom(depth)).frames[0]?.size.every(
      (length, axis) => length <= DIAGRAM_LARGEST_OPEN[axis],
    );
  // One folded box alone would show nothing.
  const isAlone = (/** @type {number} */ depth) => levels.filter((level) => level === depth).length === 1;
  let depth = 1;
  while (depth < levels[levels.length - 1] && (isAlone(depth) || fits(depth + 1))) depth++;
  return foldedFrom(depth);
}

/**
 * @param {HTMLElement} container
 * @param {DiagramJson} json
 * @param {{ onSelect?: (index: number) => void }} [handlers]
 */
export function createDiagram(container, { nodes }, { onSelect } = {}) {
  const add = addDiagramShape;
  const holder = add(container, "div", { class: "dg" });
  const svg = holder.appendChild(document.createElementNS("http://www.w3.org/2000/svg", "svg"));
  svg.setAttribute("role", "group");
  svg.setAttribute("aria-label", nodes[0].name);
  const world = add(svg, "g");
  const [boxLayer, wireLayer, markLayer, messageLayer] = [0, 1, 2, 3].map(() => add(world, "g"));

  const folded = openingFolds(nodes);
  let scene = diagramScene(nodes, folded);
  /** @type {DiagramMoment} */
  let moment = {};
  const camera = createCamera(svg, world, () => scene.frames[0]?.size ?? [1, 1]);
  const route = createDiagramRouter(nodes);
  const nodeOf = new Map(nodes.map((node, at) => [node.index, at]));
  /** @type {number[][]} */
  const children = nodes.map(() => []);
  nodes.forEach(({ parent }, at) => parent !== null && children[parent].push(at));

  const boxes = nodes.map((node, at) => {
    const box = createDiagramBox(boxLayer, node, () => setFolded(node.index, !folded[at]));
    box.group.addEventListener("click", () => onSelect?.(node.index));
    return box;
  });
  const wires = nodes
    .flatMap((node) => node.table?.wires ?? [])
    .map((wire) => {
      const mark = wire.translated ? add(markLayer, "g", { class: "dg-translation" }) : null;
      if (mark) {
        add(mark, "circle", { r: 8 });
        add(mark, "text", { y: 4 }, "Z");
      }
      return { wire, line: add(wireLayer, "path", { class: "dg-wire" }), mark };
    });

  const tools = add(holder, "div", { class: "dg-tools" });
  /** @type {[string, string, () => void][]} */
  const buttons = [
    ["+", "Zoom in", () => camera.zoom(1.25)],
    ["−", "Zoom out", () => camera.zoom(0.8)],
    ["Fit", "Fit the whole model", camera.fit],
  ];
  for (const [text, title, action] of buttons) {
    add(tools, "button", { type: "button", title, "aria-label": title }, text).addEventListener("click", action);
  }

  /**
   * The nodes from the root down to a component, or to the last box that holds it.
   * @param {number} index
   */
  function lineage(index) {
    const line = [];
    /** @type {number | undefined} */
    let at = 0;
    while (at !== undefined) {
      line.push(at);
      at = children[at].find((child) => nodes[child].index <= index && index < nodes[child].end);
    }
    return line;
  }

  /**
   * The box on show that stands for a component.
   * @param {number} index
   */
  function shownFor(index) {
    const at = nodeOf.get(index);
    return at !== undefined && scene.frames[at] ? at : lineage(index).find((outer) => folded[outer]);
  }

  /** @param {number} duration */
  function paint(duration) {
    const { label, imminent = [], receiving = [], passedOver = [], selected, messages = [] } = moment;
    const marks = Object.entries({
      "dg-imminent": imminent,
      "dg-receiving": receiving,
      "dg-passed": passedOver,
      "dg-selected": typeof selected === "number" ? [selected] : [],
    }).map(([name, indices]) => ({ name, marked: new Set(indices.map(shownFor)) }));
    boxes.forEach((box, at) => {
      for (const { name, marked } of marks) box.group.classList.toggle(name, marked.has(at));
      const state = nodes[at].atomic && scene.frames[at] && label?.(nodes[at].index);
      if (state) box.write(String(state.phase ?? ""), String(state.left ?? ""));
    });
    const { used, arrivals } = route(messages, scene);
    for (const { wire, line } of wires) {
      line.classList.toggle("dg-active", used.has(wire));
      // Wires share stretches, so one in use has to lie on top.
      if (used.has(wire)) wireLayer.append(line);
    }
    drawDiagramMessages(messageLayer, arrivals, duration);
  }

  function place() {
    scene = diagramScene(nodes, folded);
    boxes.forEach((box, at) => box.place(scene.frames[at], folded[at]));
    for (const { wire, line, mark } of wires) {
      const path = scene.paths.get(wire);
      for (const shape of [line, mark]) if (shape) shape.style.display = path ? "" : "none";
      if (!path) continue;
      line.setAttribute("d", diagramPath(path.points));
      mark?.setAttribute("transform", `translate(${path.mark})`);
    }
    paint(0);
  }

  /**
   * @param {number} index
   * @param {boolean} isFolded
   */
  function setFolded(index, isFolded) {
    const at = nodeOf.get(index);
    if (at === undefined || !nodes[at].table || folded[at] === isFolded) return;
    // The button stays under the pointer.
    const button = () => {
      const { corner, size } = scene.frames[at] ?? { corner: [0, 0], size: [0, 0] };
      return [corner[0] + size[0], corner[1]];
    };
    const before = button();
    folded[at] = isFolded;
    place();
    camera.follow(before, button());
  }

  place();
  camera.fit();
  return {
    /** @type {(next: DiagramMoment, options?: { animate?: number }) => void} */
    show(next, { animate = 0 } = {}) {
      moment = next;
      paint(animate);
    },
    setFolded,
    /** @param {number} index */
    isFolded: (index) => folded[nodeOf.get(index) ?? -1] ?? false,
    /**
     * Unfolds what hides a component, and brings it into view.
     * @param {number} index
     */
    reveal(index) {
      const line = lineage(index);
      for (const at of line.slice(0, -1)) setFolded(nodes[at].index, false);
      const frame = scene.frames[line[line.length - 1]];
      if (frame) camera.bringIntoView(frame.corner, frame.size);
    },
    fit: camera.fit,
    pan: camera.pan,
    /** @param {number} factor */
    zoom: (factor) => camera.zoom(factor),
  };
}
