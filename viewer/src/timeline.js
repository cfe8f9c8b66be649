// The timeline: a stretch of the run around the current step, or all of it.

import { byId, clamp, clicked, field, fill, html, shorten, svg } from "./dom.js";
import { axisMarks, frameOf, positionNear } from "./frame.js";
import { componentLanes, overviewLanes } from "./lanes.js";

/** @typedef {import("./recording.js").Recording} Recording */
/** @typedef {import("./lanes.js").Lane} Lane */

const MOST_ROWS = 40;
const AXIS_HEIGHT = 23;
const TALLEST_PLOT = 160;
/** The fewest steps in view. Zooming out doubles it. */
const LEAST_SPAN = 12;

/** A path keeps its end, and a variable its start. @param {Lane} lane @param {number} room @param {number} height */
function laneTitle({ name, component }, room, height) {
  const isPath = component !== undefined;
  const letters = Math.floor((room - (isPath ? 10 : 62)) / 8);
  const text = isPath && name.length > letters ? `…${name.slice(1 - letters)}` : shorten(name, letters);
  const link = isPath ? { "data-component": component } : undefined;
  return svg("text", { class: "lane", x: 10, y: height / 2 + 5, ...link }, svg("title", {}, name), text);
}

/** @param {Recording} run @param {{ go: (position: number) => void, select: (component: number | null) => void }} player */
export function createTimeline(run, player) {
  const container = byId("timeline");
  const chooser = field("follow");
  fill(
    chooser,
    html("option", { value: "" }, "All components"),
    run.recorded.map((index) => html("option", { value: index }, run.paths[index])),
  );
  chooser.onchange = () => player.select(chooser.value ? Number(chooser.value) : null);
  const cursors = [svg("path", { class: "cursor head" }), svg("path", { class: "cursor" })];
  /** How many steps the reader wants in view, and how many would hold the whole run. */
  let span = 2 * LEAST_SPAN;
  let widest = span;
  let frame = frameOf(run, [0], 0);
  /** @type {{ lanes: Lane[], hidden: number }} */
  let content = { lanes: [], hidden: 0 };
  /** What the lanes were made for, and the room in which they were drawn. */
  let madeFor = "";
  let drawnIn = 0;
  let height = 0;
  let redraw = () => {};

  /** The steps in view, or a component's own, from one count to another.
   * @param {number | null} component @param {number} first @param {number} last @param {boolean} isToEnd */
  function columnsOf(component, first, last, isToEnd) {
    const history = component === null ? null : run.histories[component];
    const indices = Array.from({ length: last - first + 1 }, (_, offset) => first + offset);
    const columns = indices.map((index) => (history && index ? run.positions[history[index - 1]] : index));
    // A ramp goes on after the last step.
    const end = run.lastPosition + (component !== null && run.parts[component].rates ? 1 : 0);
    return isToEnd && run.time(columns[columns.length - 1]) !== run.time(end) ? [...columns, end] : columns;
  }

  /** @param {number | null} selected */
  function overview(selected) {
    const inside = run.recorded.filter((index) => run.isWithin(index, selected ?? 0));
    const isActive = (/** @type {number} */ index) => run.countBy(index, frame.last) > run.countBy(index, frame.first);
    const rows = inside.length > MOST_ROWS ? inside.filter(isActive).slice(0, MOST_ROWS) : inside;
    return { lanes: overviewLanes(run, frame, rows), hidden: inside.length - rows.length };
  }

  /** @param {number} width @param {number} room */
  function draw(width, room) {
    const { lanes, hidden } = content;
    const spare = room - AXIS_HEIGHT - 4 - lanes.reduce((sum, lane) => sum + lane.height, 0);
    const share = Math.max(0, Math.floor(spare / lanes.filter(({ isPlot }) => isPlot).length));
    height = 2;
    const groups = lanes.map((lane) => {
      const own = lane.isPlot ? Math.min(TALLEST_PLOT, lane.height + share) : lane.height;
      const place = { transform: `translate(0,${height})`, "data-lane": lane.name };
      height += own;
      return svg("g", place, laneTitle(lane, frame.left, own), lane.draw(own));
    });
    const stops = frame.stops.map((stop) =>
      svg("rect", { class: "instant", ...stop, height }, svg("title", {}, "No time passes")),
    );
    const { scrollTop } = container;
    container.classList.toggle("is-dense", frame.isDense);
    fill(
      container,
      svg(
        "svg",
        { class: "axis", width, height: AXIS_HEIGHT },
        svg("text", { class: "lane", x: 10, y: 14 }, "t"),
        axisMarks(run, frame),
        cursors[0],
      ),
      svg("svg", { width, height, role: "img", "aria-label": "Trajectories" }, stops, groups, cursors[1]),
      hidden > 0 &&
        html("p", { class: "aside" }, `${hidden} more components are not drawn here. Choose one from the list above.`),
    );
    container.scrollTop = scrollTop;
  }

  container.onclick = (event) => {
    const component = clicked(event, "component");
    const x = event.clientX - container.getBoundingClientRect().left;
    if (component !== null) player.select(component);
    else if (x > frame.left - 8) player.go(positionNear(frame, x));
  };
  const spans = {
    "span-less": () => Math.max(LEAST_SPAN, Math.min(span, widest) / 2),
    "span-more": () => (span < widest ? span * 2 : span),
    "span-all": () => (span < widest ? Infinity : 2 * LEAST_SPAN),
  };
  for (const [id, next] of Object.entries(spans)) {
    byId(id).onclick = () => {
      span = next();
      redraw();
    };
  }

  /** @param {number} position @param {number | null} selected */
  return function show(position, selected) {
    redraw = () => show(position, selected);
    const component = selected !== null && run.initial[selected] ? selected : null;
    const count = component === null ? run.lastPosition : run.histories[component].length;
    const at = component === null ? position : run.countBy(component, position);
    widest = LEAST_SPAN * 2 ** Math.max(0, Math.ceil(Math.log2(count / LEAST_SPAN)));
    const shown = Math.min(span, widest);
    // The view moves by half its width, so that the picture holds still while stepping.
    const first = clamp(Math.floor((at - shown / 4) / (shown / 2)) * (shown / 2), 0, Math.max(0, count - shown));
    const last = Math.min(count, first + shown);
    const { clientWidth: width, clientHeight: room } = container;
    const wanted = [first, last, selected, width].join();
    if (wanted !== madeFor) {
      frame = frameOf(run, columnsOf(component, first, last, last === count), width);
      content = component === null ? overview(selected) : { lanes: componentLanes(run, frame, component), hidden: 0 };
    }
    if (wanted !== madeFor || room !== drawnIn) draw(width, room);
    madeFor = wanted;
    drawnIn = room;
    chooser.value = String(component ?? "");
    byId("span-all").setAttribute("aria-pressed", String(shown === widest));
    const x = frame.x(position);
    cursors[0].setAttribute("d", `M${x},${AXIS_HEIGHT}l6,-8h-12z`);
    cursors[1].setAttribute("d", `M${x},0V${height}`);
  };
}
