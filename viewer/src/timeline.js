// The timeline: a stretch of the run around the current step.

import { byId, clamp, clicked, field, fill, html, shorten, svg } from "./dom.js";
import { componentLanes, overviewLanes } from "./lanes.js";
import { countWhile } from "./recording.js";
import { between, brief } from "./time.js";

/** @typedef {import("./recording.js").Recording} Recording */

const GUTTER = 178;
/** The width given to a step that takes no time. */
const INSTANT = 18;
const MOST_ROWS = 40;

/** Time runs to scale, but the clock stops for a fixed width at each zero-time step.
 * @param {Recording} run @param {number[]} columns the positions in view @param {number} width */
function frameOf(run, columns, width) {
  const [left, right] = [GUTTER, Math.max(GUTTER + 100, width - 8)];
  const lapses = columns
    .slice(1)
    .map((position, index) => Number(between(run.time(columns[index]), run.time(position))));
  const instants = lapses.filter((lapse) => lapse === 0).length;
  const duration = lapses.reduce((sum, lapse) => sum + lapse, 0);
  const room = right - left - 36;
  const gap = duration ? Math.min(INSTANT, room / 2 / (instants || 1)) : room / (instants || 1);
  const scale = duration ? (room - gap * instants) / duration : 0;
  const places = [left];
  lapses.forEach((lapse, index) => places.push(places[index] + (lapse ? lapse * scale : gap)));
  const x = (/** @type {number} */ position) => {
    const index = Math.max(0, countWhile(columns.length, (at) => columns[at] <= position) - 1);
    return places[index] + scale * Number(between(run.time(columns[index]), run.time(position)));
  };
  const stops = lapses.flatMap((lapse, index) => (lapse ? [] : [{ x: places[index], width: gap }]));
  return { first: columns[0], last: columns[columns.length - 1], left, right, x, columns, places, stops };
}

/** @param {Recording} run @param {ReturnType<typeof frameOf>} frame */
function axisMarks(run, frame) {
  let free = 0;
  return frame.columns.flatMap((position, index) => {
    const [x, label] = [frame.places[index], brief(run.time(position))];
    const half = label.length * 3.8 + 5;
    const isNew = index === 0 || run.time(position) !== run.time(frame.columns[index - 1]);
    const fits = isNew && x - half >= free && x + half < frame.right + 8;
    if (fits) free = x + half;
    return [
      svg("path", { class: "base", d: `M${x},${fits ? 16 : 19}V22` }),
      fits && svg("text", { x, y: 13, "text-anchor": "middle" }, label),
    ];
  });
}

/** @param {Recording} run @param {{ go: (position: number) => void, select: (component: number | null) => void }} player */
export function createTimeline(run, player) {
  const [container, chooser] = [byId("timeline"), field("follow")];
  fill(
    chooser,
    html("option", { value: "" }, "All components"),
    run.recorded.map((index) => html("option", { value: index }, run.paths[index])),
  );
  chooser.onchange = () => player.select(chooser.value ? Number(chooser.value) : null);
  const cursors = [svg("path", { class: "cursor head" }), svg("path", { class: "cursor" })];
  let [span, drawn, height] = [24, "", 0];
  let frame = frameOf(run, [0], 0);
  let redraw = () => {};

  /** The steps in view. They move by half a view, so that the picture holds still while stepping.
   * @param {number} position @param {number | null} component */
  function columnsAround(position, component) {
    const history = component === null ? null : run.histories[component];
    const count = history?.length ?? run.lastPosition;
    const at = component === null ? position : run.countBy(component, position);
    const first = clamp(Math.floor((at - span / 4) / (span / 2)) * (span / 2), 0, Math.max(0, count - span));
    const indices = Array.from({ length: Math.min(span, count - first) + 1 }, (_, offset) => first + offset);
    const columns = indices.map((index) => (history && index ? run.positions[history[index - 1]] : index));
    const isOpenEnded = first + span >= count && run.time(columns[columns.length - 1]) !== run.time(run.lastPosition);
    return isOpenEnded ? [...columns, run.lastPosition] : columns;
  }

  /** @param {number | null} selected */
  function rowsFor(selected) {
    const inside = run.recorded.filter((index) => !selected || run.paths[index].startsWith(`${run.paths[selected]}.`));
    const isActive = (/** @type {number} */ index) => run.countBy(index, frame.last) > run.countBy(index, frame.first);
    const rows = inside.length > MOST_ROWS ? inside.filter(isActive).slice(0, MOST_ROWS) : inside;
    return { rows, hidden: inside.length - rows.length };
  }

  /** @param {number | null} component @param {number | null} selected @param {number} width */
  function draw(component, selected, width) {
    const { rows, hidden } = component === null ? rowsFor(selected) : { rows: [], hidden: 0 };
    const lanes = component === null ? overviewLanes(run, frame, rows) : componentLanes(run, frame, component);
    height = 2;
    const groups = lanes.map((lane) => {
      const name =
        lane.component !== undefined && lane.name.length > 21
          ? `…${lane.name.slice(-20)}`
          : shorten(lane.name, component === null ? 21 : 12);
      const link = lane.component === undefined ? undefined : { "data-component": lane.component };
      const title = svg(
        "text",
        { class: "lane", x: 10, y: lane.height / 2 + 5, ...link },
        svg("title", {}, lane.name),
        name,
      );
      const group = svg("g", { transform: `translate(0,${height})` }, title, lane.marks);
      height += lane.height;
      return group;
    });
    const stops = frame.stops.map((stop) =>
      svg("rect", { class: "instant", ...stop, height }, svg("title", {}, "No time passes")),
    );
    fill(
      container,
      svg(
        "svg",
        { class: "axis", width, height: 23 },
        svg("text", { class: "lane", x: 10, y: 14 }, "t"),
        axisMarks(run, frame),
        cursors[0],
      ),
      svg("svg", { width, height, role: "img", "aria-label": "Trajectories" }, stops, groups, cursors[1]),
      hidden > 0 &&
        html("p", { class: "aside" }, `${hidden} more components are not drawn here. Choose one from the list above.`),
    );
  }

  container.onclick = (event) => {
    const component = clicked(event, "component");
    const x = event.clientX - container.getBoundingClientRect().left;
    const distances = frame.places.map((place) => Math.abs(place - x));
    if (component !== null) player.select(component);
    else if (x > GUTTER - 8) player.go(frame.columns[distances.indexOf(Math.min(...distances))]);
  };
  for (const [id, factor] of Object.entries({ "span-less": 0.5, "span-more": 2 })) {
    byId(id).onclick = () => {
      span = clamp(span * factor, 12, 768);
      redraw();
    };
  }

  /** @param {number} position @param {number | null} selected */
  return function show(position, selected) {
    redraw = () => show(position, selected);
    const component = selected !== null && run.initial[selected] ? selected : null;
    const [columns, width] = [columnsAround(position, component), container.clientWidth];
    const wanted = [columns[0], span, selected, width].join();
    if (wanted !== drawn) {
      [frame, drawn] = [frameOf(run, columns, width), wanted];
      chooser.value = String(component ?? "");
      draw(component, selected, width);
    }
    const x = frame.x(position);
    cursors[0].setAttribute("d", `M${x},23l6,-8h-12z`);
    cursors[1].setAttribute("d", `M${x},0V${height}`);
  };
}
