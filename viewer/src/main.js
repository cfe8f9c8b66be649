// Starts the page, and redraws it when the player moves.

import { createCells } from "./cells.js";
import { connectControls } from "./controls.js";
import { createDiagram } from "./diagram/diagram.js";
import { byId, field, fill, html } from "./dom.js";
import { createEvents } from "./events.js";
import { explain } from "./explain.js";
import { Player } from "./player.js";
import { listSignals } from "./protocol.js";
import { Recording } from "./recording.js";
import { readStep } from "./step.js";
import { NEVER, between, brief } from "./time.js";
import { createTimeline } from "./timeline.js";
import { createTree } from "./tree.js";
import { phaseOf, tagOf } from "./values.js";

/** @param {Recording} run @param {Player} player */
function introduce(run, player) {
  const { name, seed, replication, warnings, failure } = run.about;
  byId("name").textContent = name;
  byId("formalism").textContent = run.isClassic ? "Classic DEVS" : "Parallel DEVS";
  byId("origin").textContent = `seed ${seed}, replication ${replication}`;
  byId("total").textContent = `of ${run.number(run.lastPosition)}`;
  field("scrubber").max = String(run.lastPosition);
  field("number").style.width = `${String(run.number(run.lastPosition)).length + 2}ch`;
  const atomics = run.parts.filter(({ path }) => path !== undefined).length;
  const filtered =
    run.recorded.length < atomics
      ? [`this page has the transitions of ${run.recorded.length} of the ${atomics} atomic models`]
      : [];
  const toEnd = html("button", {}, "Go to the last step");
  toEnd.onclick = () => player.go(Infinity, Infinity);
  fill(
    byId("notices"),
    failure !== null &&
      html("p", { class: "failure" }, html("b", {}, "✕ The run failed: "), failure.split("\n")[0], " ", toEnd),
    [...warnings, ...filtered].map((warning) => html("p", {}, html("b", {}, "Note: "), `${warning}.`)),
  );
}

/** @param {Recording} run @param {Player} player */
function showPlace(run, player) {
  const { position, isTree, isList, isPlaying } = player;
  const [number, time] = [run.number(position), run.time(position)];
  document.body.classList.toggle("is-tree", isTree);
  document.body.classList.toggle("is-list", isList);
  document.body.classList.toggle("is-playing", isPlaying);
  const pressed = { "show-model": !isTree, "show-tree": isTree, "show-timeline": !isList, "show-events": isList };
  for (const [id, isPressed] of Object.entries(pressed)) byId(id).setAttribute("aria-pressed", String(isPressed));
  byId("play").setAttribute("aria-label", isPlaying ? "Pause" : "Play");
  field("scrubber").value = String(position);
  field("scrubber").setAttribute("aria-valuetext", `step ${number}, time ${time}`);
  field("number").value = String(number);
  byId("heading").textContent = position ? `Step ${number}` : "Start";
  byId("clock").textContent = `t = ${time} ${run.about.time_unit ?? ""}`.trim();
  byId("instant").hidden = position < 2 || run.time(position - 1) !== time;
}

function start() {
  const run = new Recording();
  const player = new Player(run, render);
  introduce(run, player);
  const select = (/** @type {number | null} */ component) =>
    player.select(component === player.selected ? null : component);
  const showCells = createCells(run);
  const diagram = createDiagram(byId("diagram"), run.about.diagram, { onSelect: select });
  const showTimeline = createTimeline(run, player);
  const showEvents = createEvents(run, (position) => player.go(position));
  const stillness = matchMedia("(prefers-reduced-motion: reduce)");
  /** @type {ReturnType<typeof createTree> | undefined} */
  let showTree;
  /** @type {number | null} */
  let revealed = null;

  /** @param {import("./step.js").Step} step @param {boolean} isAdvance */
  function showDiagram({ position, time, imminent, receiving, passedOver, sent }, isAdvance) {
    const { selected, speed } = player;
    if (selected !== null && selected !== revealed) {
      diagram.reveal(selected);
      byId("explanation").scrollTop = 0;
    }
    revealed = selected;
    const label = (/** @type {number} */ component) => {
      if (!run.initial[component]) return { phase: "not traced", left: null };
      const { state, next } = run.total(component, position);
      return { phase: phaseOf(state, next === NEVER), left: brief(between(time, next)) };
    };
    const messages = sent.map(({ from, port, value }) => ({ from, port, text: tagOf(value) }));
    const animate = isAdvance && speed <= 8 && !stillness.matches ? Math.min(700, 700 / speed) : 0;
    diagram.show({ label, imminent, receiving, passedOver, selected, messages }, { animate });
  }

  /** @param {boolean} isAdvance */
  function render(isAdvance) {
    const { position, message, selected } = player;
    const [step, panel] = [readStep(run, position), byId("explanation")];
    showPlace(run, player);
    if (player.isTree) {
      const signals = run.signals(position);
      showTree ??= createTree(byId("tree"), run, select);
      showTree(step, signals, message);
      fill(panel, listSignals(run, step, signals, message));
      const item = panel.querySelector('[aria-current="true"]');
      if (item instanceof HTMLElement) panel.scrollTop = item.offsetTop - panel.clientHeight / 2;
    } else {
      showDiagram(step, isAdvance);
      showCells(position, selected);
      fill(panel, explain(run, step, selected));
    }
    if (player.isList) showEvents(position);
    else showTimeline(position, selected);
  }

  connectControls(player, diagram);
  player.loadAddress();
  addEventListener("resize", () => render(false));
}

start();
