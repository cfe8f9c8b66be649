// The searchable list of transitions. Only the rows in view exist.

import { byId, clicked, delta, field, fill, html } from "./dom.js";
import { countWhile } from "./recording.js";
import { search } from "./search.js";
import { showBag, showValue } from "./values.js";

/** @typedef {import("./recording.js").Recording} Recording */

const ROW = 26;
const NO_MATCH = "No transition matches. Try a name, or a test such as phase=busy, waiting>7 or t=3.5.";

/** @param {Recording} run @param {(position: number) => void} go */
export function createEvents(run, go) {
  const [container, query] = [byId("events"), field("search")];
  const sheet = html("div", { class: "rows" });
  container.append(sheet);
  let ids = search(run, "");
  let current = 0;

  /** @param {number} id @param {number} index */
  function row(id, index) {
    const { position, component, kind, inputs, outputs, state } = run.transition(id);
    const parts = [
      inputs.length && `x: ${showBag(inputs)}`,
      outputs.length && `y: ${showBag(outputs)}`,
      `s: ${showValue(state)}`,
    ];
    const detail = parts.filter(Boolean).join("   ");
    return html(
      "div",
      {
        class: "row",
        style: `top: ${index * ROW}px`,
        "data-position": position,
        "aria-current": String(position === current),
      },
      html("span", {}, String(run.number(position))),
      html("span", {}, `t = ${run.time(position)}`),
      html("b", { title: run.paths[component] }, run.paths[component]),
      delta(kind),
      html("code", { title: detail }, detail),
    );
  }

  function draw() {
    const first = Math.floor(container.scrollTop / ROW);
    const visible = ids.slice(first, first + Math.ceil(container.clientHeight / ROW) + 1);
    fill(
      sheet,
      visible.map((id, offset) => row(id, first + offset)),
      ids.length === 0 && html("p", { class: "aside" }, NO_MATCH),
    );
  }

  const countBefore = (/** @type {number} */ position) =>
    countWhile(ids.length, (index) => run.positions[ids[index]] < position);

  /** @param {number} position */
  function show(position) {
    current = position;
    sheet.style.height = `${ids.length * ROW}px`;
    byId("found").textContent = `${ids.length.toLocaleString("en")} of ${run.transitionCount.toLocaleString("en")}`;
    const top = countBefore(position) * ROW;
    if (top < container.scrollTop || top + ROW > container.scrollTop + container.clientHeight)
      container.scrollTop = top - ROW;
    draw();
  }

  container.onscroll = draw;
  container.onclick = (event) => go(clicked(event, "position") ?? current);
  query.oninput = () => {
    ids = search(run, query.value);
    show(current);
  };
  query.onkeydown = (event) => {
    const id = event.shiftKey ? ids.at(countBefore(current) - 1) : (ids[countBefore(current + 1)] ?? ids[0]);
    if (event.key === "Enter" && id !== undefined) go(run.positions[id]);
  };
  return show;
}
