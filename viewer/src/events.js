// The searchable list of transitions. Only the rows in view exist.

import { byId, clicked, field, fill, html } from "./dom.js";
import { delta } from "./explain.js";
import { KINDS, countWhile } from "./recording.js";
import { showBag, showValue } from "./values.js";

/** @typedef {import("./recording.js").Recording} Recording */

const ROW = 26;

/** The transitions that have every word of the query. @param {Recording} run @param {string} query */
function search(run, query) {
  let ids = Array.from({ length: run.transitionCount }, (_, id) => id);
  for (const word of query
    .toLowerCase()
    .replace(/\s*[=:]\s*/g, "=")
    .split(/\s+/)
    .filter(Boolean)) {
    const has = (/** @type {string} */ text) => text.toLowerCase().includes(word);
    // `port=value` and `variable=value` match the JSON that they are shown from.
    const plain = (/** @type {string} */ text) =>
      text.replaceAll("\\u003c", "<").replace(/":\[?/g, "=").replaceAll('"', "");
    const inTexts = run.texts.map((text) => has(plain(text)));
    const [inPaths, inKinds] = [run.paths.map(has), KINDS.map((kind) => has(`δ${kind}`))];
    ids = ids.filter((id) => {
      const { component, kind, inputs, outputs, state } = run.row(id);
      return (
        inPaths[component] ||
        inKinds[kind] ||
        inTexts[inputs] ||
        inTexts[outputs] ||
        inTexts[state] ||
        `t=${run.time(run.positions[id])}` === word
      );
    });
  }
  return ids;
}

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
