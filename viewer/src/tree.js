// The tree of coordinators and simulators, with one message on its way.

import { clamp, clicked, fill, shorten, svg } from "./dom.js";
import { signalLabel } from "./protocol.js";
import { ROOT } from "./recording.js";
import { NEVER, brief, isBefore } from "./time.js";

/** @typedef {import("./recording.js").Recording} Recording */

const NODE = { width: 136, height: 46, column: 148, row: 78 };

/** Leaves stand in a row, and a coordinator above the middle of its children. @param {Recording} run */
function placeNodes(run) {
  const places = run.parts.map(() => ({ x: 0, y: 0 }));
  let leaves = 0;
  run.parts.forEach(({ parent }, index) => {
    places[index].y = (parent === null ? 8 : places[parent].y) + NODE.row - (parent === null ? 20 : 0);
    if (!run.children[index].length) places[index].x = (leaves++ + 0.5) * NODE.column;
  });
  for (let index = places.length - 1; index >= 0; index--) {
    const below = run.children[index];
    if (below.length) places[index].x = (places[below[0]].x + places[below[below.length - 1]].x) / 2;
  }
  const height = places.reduce((most, { y }) => Math.max(most, y), 0) + NODE.height + 8;
  return { places, width: Math.max(leaves, 2) * NODE.column, height };
}

/** Every node's t_next after a step, or "?" where a filter hides it. @param {Recording} run @param {number} position */
function nextTimes(run, position) {
  const earlier = (/** @type {string} */ a, /** @type {string} */ b) =>
    a === "?" || b === "?" ? "?" : isBefore(a, b) ? a : b;
  /** @type {string[]} */
  const times = [];
  for (let index = run.parts.length - 1; index >= 0; index--) {
    if (run.parts[index].path === undefined)
      times[index] = run.children[index].map((child) => times[child]).reduce(earlier, NEVER);
    else times[index] = run.initial[index] ? run.clock(index, position).next : "?";
  }
  return times;
}

/** @param {HTMLElement} container @param {Recording} run @param {(component: number) => void} onSelect */
export function createTree(container, run, onSelect) {
  const { places, width, height } = placeNodes(run);
  const top = { x: places[0].x, y: 6 };
  const link = (/** @type {number} */ child) => {
    const [{ x, y }, parent] = [places[child], run.parts[child].parent];
    if (parent === null) return `M${x},${top.y + 26}V${y}`;
    return `M${places[parent].x},${places[parent].y + NODE.height}v8H${x}V${y}`;
  };
  const nodes = run.parts.map((part, index) => {
    const isAtomic = part.path !== undefined;
    const clock = svg("tspan");
    const group = svg(
      "g",
      { transform: `translate(${places[index].x},${places[index].y})`, "data-component": index },
      svg("title", {}, `${isAtomic ? "Simulator" : "Coordinator"} of ${run.paths[index]}`),
      svg("rect", {
        x: -NODE.width / 2,
        width: NODE.width,
        height: NODE.height,
        rx: isAtomic ? 18 : 3,
        class: isAtomic ? "" : "coordinator",
      }),
      svg("text", { y: 19, class: "title" }, shorten(part.name, 13)),
      svg(
        "text",
        { y: 37 },
        "t",
        svg("tspan", { dy: 3, "font-size": 10 }, "next"),
        svg("tspan", { dy: -3 }, " = "),
        clock,
      ),
    );
    return { group, clock };
  });
  const [trail, flying] = [svg("g"), svg("g")];
  const picture = svg(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": "The coordinator tree" },
    svg("path", { class: "link", d: places.map((_, index) => link(index)).join("") }),
    trail,
    svg("rect", { x: top.x - 70, y: top.y, width: 140, height: 26, class: "coordinator" }),
    svg("text", { x: top.x, y: top.y + 18 }, "root coordinator"),
    nodes.map(({ group }) => group),
    flying,
  );
  container.append(picture);
  container.onclick = (event) => {
    const component = clicked(event, "component");
    if (component !== null) onSelect(component);
  };

  /** @param {import("./step.js").Step} step @param {import("./recording.js").Signal[]} signals @param {number} current */
  return (step, signals, current) => {
    const scale = clamp(
      Math.min((container.clientWidth - 16) / width, (container.clientHeight - 8) / height),
      0.75,
      1.4,
    );
    picture.style.cssText = `width: ${width * scale}px; height: ${height * scale}px`;
    const times = step.position || !signals.length ? nextTimes(run, step.position - Number(signals.length > 0)) : [];
    const past = signals.slice(0, current + 1);
    for (const { kind, from, content } of past) if (kind === "done") times[from] = run.timeText(content);
    const signal = signals[current];
    nodes.forEach(({ group, clock }, index) => {
      clock.textContent = brief(times[index] ?? "?");
      group.setAttribute("class", index === signal?.to ? "target" : index === signal?.from ? "source" : "");
    });
    const lower = (/** @type {{ from: number, to: number }} */ { from, to }) => Math.max(from, to, 0);
    fill(trail, svg("path", { class: "link used", d: past.map((earlier) => link(lower(earlier))).join("") }));
    fill(flying);
    if (!signal) return;
    const { x, y } = places[lower(signal)];
    const label = `${signal.to === ROOT || signal.to < signal.from ? "▲" : "▼"} ${signalLabel(run, signal, step.time).replace(/[\d.]+/, brief)}`;
    const half = label.length * 4.4 + 8;
    trail.append(svg("path", { class: "link active", d: link(lower(signal)) }));
    const pill = svg(
      "g",
      { class: "pill" },
      svg("rect", { x: x - half, y: y - 24, width: 2 * half, height: 22, rx: 11 }),
      svg("text", { x, y: y - 8 }, label),
    );
    flying.append(pill);
    container.scrollTo(x * scale - container.clientWidth / 2, y * scale - container.clientHeight / 2);
  };
}
