// A cellular automaton's grid, or a line's history. devs-models/src/cellular/picture.rs writes what this reads.

import { byId, clamp } from "./dom.js";

/** @typedef {import("./recording.js").Recording} Recording */
/** @typedef {{ width: number, height: number, scale: number, runs: string, generation: number, population: unknown }} Picture */

const LARGEST_CELL = 28;
/** The least height of a generation in a line's history. */
const THINNEST_ROW = 2;
/** A full block's colour in a reduced picture. */
const SHADES = 8;

/** @param {unknown} state @returns {Picture | null} */
export function pictureOf(state) {
  const { cells, generation, population } = /** @type {Record<string, unknown>} */ (state ?? {});
  const found =
    typeof cells === "string" &&
    /^x = ([1-9]\d{0,8}), y = ([1-9]\d{0,8})(?:, scale = ([1-9]\d{0,8}))?\n(.*)!$/.exec(cells);
  if (!found) return null;
  const [width, height, scale] = [found[1], found[2], found[3] ?? 1].map(Number);
  return { width, height, scale, runs: found[4], generation: Number(generation) || 0, population };
}

/** A line's last generations, the newest first. One that was passive stands for several. @param {Recording} run @param {number} component @param {number} position @param {number} most */
function generationsOf(run, component, position, most) {
  /** @type {Picture[]} */
  const rows = [];
  let wanted = Infinity;
  for (let count = run.countBy(component, position); count >= 0 && rows.length < most; count--) {
    const picture = pictureOf(
      run.total(component, count ? run.positions[run.histories[component][count - 1]] : 0).state,
    );
    if (!picture) break;
    if (wanted === Infinity) wanted = picture.generation;
    for (; wanted >= picture.generation && rows.length < most; wanted--) rows.push(picture);
  }
  return rows;
}

/** @param {CanvasRenderingContext2D} pen @param {Picture} picture @param {{ top: number, across: number, down: number, ink: string }} frame */
function paintCells(pen, { runs, scale }, { top, across, down, ink }) {
  let [x, y] = [0, 0];
  for (const [, digits, mark] of runs.matchAll(/(\d*)(\D)/g)) {
    const length = Number(digits || 1);
    if (mark === "$") {
      [x, y] = [0, y + length];
      continue;
    }
    if (mark !== "b") {
      const colour = mark === "o" ? 1 : mark.charCodeAt(0) - 64;
      pen.globalAlpha = scale > 1 ? colour / SHADES : 1;
      // Steps of the golden angle keep the first few colours far apart.
      pen.fillStyle = scale > 1 || colour === 1 ? ink : `oklch(0.68 0.18 ${(40 + 137.5 * (colour - 2)) % 360})`;
      const [left, right] = [x, x + length].map((column) => Math.round(column * scale * across));
      const [upper, lower] = [y, y + 1].map((row) => Math.round(top + row * scale * down));
      pen.fillRect(left, upper, Math.max(1, right - left), Math.max(1, lower - upper));
    }
    x += length;
  }
  pen.globalAlpha = 1;
}

/** Draws the automaton that is followed, or else the first. @param {Recording} run */
export function createCells(run) {
  const automata = run.recorded.filter((component) => pictureOf(run.total(component, 0).state));
  document.body.classList.toggle("has-cells", automata.length > 0);
  const canvas = /** @type {HTMLCanvasElement} */ (byId("cells-canvas"));

  return (/** @type {number} */ position, /** @type {number | null} */ selected) => {
    const component = automata.find((other) => other === selected) ?? automata[0];
    const now = component === undefined ? null : pictureOf(run.total(component, position).state);
    const pen = now && canvas.getContext("2d");
    if (!now || !pen) return;
    const { width, height, scale, generation, population } = now;
    const caption = [
      `${run.paths[component]}: generation ${generation}, population ${population}`,
      height === 1 ? `${width} cells, and time runs down` : `${width} × ${height} cells`,
      ...(scale > 1 ? [`shaded by density in blocks of ${scale}`] : []),
    ].join(" · ");
    byId("cells-caption").textContent = caption;
    canvas.setAttribute("aria-label", caption);

    const room = byId("cells-room");
    const [roomWidth, roomHeight] = [room.clientWidth, room.clientHeight].map((length) => length * devicePixelRatio);
    const fit = Math.min(roomWidth / width, roomHeight / height, LARGEST_CELL * devicePixelRatio);
    const across = fit > 2 ? Math.floor(fit) : fit;
    const down = height === 1 ? Math.max(across, THINNEST_ROW) : across;
    const last = pictureOf(run.total(component, run.lastPosition).state) ?? now;
    const lines = height === 1 ? clamp(Math.floor(roomHeight / down), 1, last.generation + 1) : height;
    [canvas.width, canvas.height] = [width * across, lines * down].map((length) => Math.max(1, Math.round(length)));
    canvas.style.width = `${canvas.width / devicePixelRatio}px`;

    const { color: ink, outlineColor } = getComputedStyle(canvas);
    const pictures = height === 1 ? generationsOf(run, component, position, lines).reverse() : [now];
    pictures.forEach((picture, row) => paintCells(pen, picture, { top: row * down, across, down, ink }));
    if (across < 8) return;
    pen.fillStyle = outlineColor;
    for (let column = 1; column < width; column++) pen.fillRect(column * across, 0, 1, canvas.height);
    for (let row = 1; row < lines; row++) pen.fillRect(0, row * down, canvas.width, 1);
  };
}
