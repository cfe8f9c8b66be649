// The SVG elements of boxes and wires. Users' text only ever becomes `textContent`.

/** @import { DiagramNode, SceneFrame } from "./scene.js" */

/** The width of a cell of the small font, which is fixed-width. */
export const DIAGRAM_CELL = 7.3;

/**
 * @param {Element} parent
 * @param {string} tag
 * @param {Record<string, string | number>} [attributes]
 * @param {string} [text]
 */
export function addDiagramShape(parent, tag, attributes = {}, text = "") {
  const shape = /** @type {SVGElement} */ (document.createElementNS(parent.namespaceURI, tag));
  setDiagramAttributes(shape, attributes);
  shape.textContent = text;
  return parent.appendChild(shape);
}

/**
 * @param {Element} shape
 * @param {Record<string, string | number>} attributes
 */
export function setDiagramAttributes(shape, attributes) {
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, String(value));
}

/**
 * Cuts a text to a number of cells. Scripts past Cyrillic may take two to a letter.
 * @param {string} text
 * @param {number} most
 */
export function fitDiagramText(text, most) {
  let [cells, kept, keptCells] = [0, "", 0];
  for (const letter of text) {
    cells += letter < "\u0530" || letter === "∞" ? 1 : 2;
    if (cells > most) return { text: `${kept}…`, cells: keptCells + 1 };
    if (cells < most) [kept, keptCells] = [kept + letter, cells];
  }
  return { text, cells };
}

/**
 * A path with round corners, so where wires meet or part one sees which way each goes.
 * @param {number[][]} points
 */
export function diagramPath(points) {
  const steps = points.map((point, at) => {
    if (at === 0) return `M${point}`;
    if (at === points.length - 1) return `L${point}`;
    /** @param {number[]} other */
    const towards = (other) => point.map((v, axis) => v + Math.max(-6, Math.min(6, (other[axis] - v) / 2)));
    return `L${towards(points[at - 1])}Q${point} ${towards(points[at + 1])}`;
  });
  return steps.join("");
}

/**
 * Centres a name in a box, on two lines if it can then be larger, and notes the largest size that fits.
 * @param {SVGElement} text
 * @param {string} name
 * @param {number} width
 * @param {number} height
 */
function writeFarName(text, name, width, height) {
  /** @param {string[]} lines */
  const largest = (lines) => {
    const cells = Math.max(...lines.map((line) => fitDiagramText(line, Infinity).cells));
    return Math.min((0.9 * height) / lines.length, (width - 8) / (0.61 * cells));
  };
  const breaks = [...name.matchAll(/(?<=[_ -])./g)].map(({ index }) => [name.slice(0, index), name.slice(index)]);
  const lines = breaks.reduce((best, other) => (largest(other) > largest(best) ? other : best), [name]);
  text.replaceChildren();
  text.style.setProperty("--largest", `${largest(lines)}px`);
  lines.forEach((line, row) => {
    const place = { x: width / 2, y: height / 2, dy: `${row - (lines.length - 1) / 2 + 0.33}em` };
    addDiagramShape(text, "tspan", place, line);
  });
}

/**
 * @param {Element} layer
 * @param {DiagramNode} node
 * @param {() => void} onFold
 */
export function createDiagramBox(layer, node, onFold) {
  const add = addDiagramShape;
  const kind = node.atomic ? "dg-atomic" : "dg-coupled";
  const group = add(layer, "g", { class: `dg-box ${kind}`, "data-index": node.index });
  const tip = add(group, "title", {}, node.name);
  const stack = node.atomic ? null : add(group, "rect", { class: "dg-stack", x: 4, y: 4, rx: 7 });
  const ring = add(group, "rect", { class: "dg-ring", x: -5, y: -5, rx: 11 });
  const body = add(group, "rect", { class: "dg-body", rx: 7 });
  add(group, "text", { class: "dg-name", x: 10, y: 25 }, node.label);
  const farName = add(group, "text", { class: "dg-far-name" });
  const phase = add(group, "text", { class: "dg-phase", x: 10, y: 42 }, node.detail);
  const left = add(group, "text", { class: "dg-left", y: 42 });
  const ports = [node.inputs, node.outputs].map((side) =>
    side.map((port) => {
      const mark = add(group, "g", { class: "dg-port" });
      add(mark, "title", {}, port.name);
      add(mark, "path", { d: "M-4 -5l9 5l-9 5z" });
      const place = side === node.inputs ? { x: 10, "text-anchor": "start" } : { x: -10, "text-anchor": "end" };
      return { mark, name: add(mark, "text", place, port.label) };
    }),
  );

  /** @type {(name: string, text: string, rx: number) => SVGElement} */
  const addBadge = (name, text, rx) => {
    const badge = add(group, "g", { class: `dg-badge dg-badge-${name}` });
    const width = text.length * 6.1 + 10;
    const x = name === "receiving" ? -width : 0;
    add(badge, "rect", { x, y: -8, width, height: 16, rx });
    add(badge, "text", { x: x + width / 2, y: 3.5 }, text);
    return badge;
  };
  addBadge("imminent", "imminent", 8).setAttribute("transform", "translate(4 0)");
  addBadge("passed", "passed over", 8).setAttribute("transform", "translate(2 0)");
  const receiving = addBadge("receiving", "receiving", 0);

  const button = node.table ? add(group, "g", { class: "dg-fold", role: "button", tabindex: 0 }) : null;
  if (button) add(button, "rect", { x: -10, y: -10, width: 20, height: 20, rx: 4 });
  const sign = button && add(button, "path");
  /** @param {Event} event */
  const fold = (event) => {
    event.stopPropagation();
    event.preventDefault();
    onFold();
  };
  button?.addEventListener("click", fold);
  button?.addEventListener("keydown", (event) => [" ", "Enter"].includes(event.key) && fold(event));

  let shown = "";
  return {
    group,
    /** @type {(frame: SceneFrame | null, isFolded: boolean) => void} */
    place(frame, isFolded) {
      group.style.display = frame ? "" : "none";
      group.classList.toggle("dg-folded", isFolded);
      if (!frame) return;
      const [width, height] = frame.size;
      const isOpen = !node.atomic && !isFolded;
      group.setAttribute("transform", `translate(${frame.corner})`);
      for (const rect of [stack, body]) if (rect) setDiagramAttributes(rect, { width, height });
      setDiagramAttributes(ring, { width: width + 10, height: height + 10 });
      // An unfolded box has room for its name only in the band at its top.
      writeFarName(farName, node.label, width, isOpen ? 32 : height);
      phase.style.display = isOpen ? "none" : "";
      left.setAttribute("x", String(width - 10));
      receiving.setAttribute("transform", `translate(${width - 2} 0)`);
      ports.forEach((side, isOutput) =>
        side.forEach(({ mark, name }, at) => {
          mark.setAttribute("transform", `translate(${isOutput * width} ${frame.ports[isOutput][at]})`);
          // In an unfolded box the wire goes on inside, so the name stands above it.
          name.setAttribute("y", isOpen ? "-5" : "4");
        }),
      );
      if (!button || !sign) return;
      sign.setAttribute("d", isFolded ? "M-5 0h10M0 -5v10" : "M-5 0h10");
      setDiagramAttributes(button, {
        transform: `translate(${width - 18} 20)`,
        "aria-label": `${isFolded ? "Unfold" : "Fold"} ${node.name}`,
        "aria-expanded": String(isOpen),
      });
    },
    /** @type {(phaseText: string, timeLeft: string) => void} */
    write(phaseText, timeLeft) {
      const full = `${node.name} (${node.detail})\n${phaseText}${timeLeft && `\ntime left ${timeLeft}`}`;
      if (full === shown) return;
      tip.textContent = shown = full;
      const number = Number(timeLeft);
      const rounded = timeLeft.length > 6 && Number.isFinite(number) ? Number(number.toPrecision(3)) : timeLeft;
      const sigma = fitDiagramText(timeLeft && `σ${rounded === timeLeft ? "=" : "≈"}${rounded}`, 11);
      const room = Math.floor((node.size[0] - 20) / DIAGRAM_CELL) - sigma.cells - 1;
      phase.textContent = fitDiagramText(phaseText || node.detail, room).text;
      left.textContent = sigma.text;
    },
  };
}
