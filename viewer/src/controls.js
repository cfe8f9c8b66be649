// The buttons and the keys.

import { connectDivider } from "./divider.js";
import { byId, clamp, clicked, field } from "./dom.js";
import { connectKeys } from "./keys.js";
import { connectTheme } from "./theme.js";

/** @typedef {import("./player.js").Player} Player */

/** @param {Player} player @param {{ fit: () => void, zoom: (factor: number) => void, pan: (dx: number, dy: number) => void }} diagram */
export function connectControls(player, diagram) {
  const speed = /** @type {HTMLSelectElement} */ (byId("speed"));
  const help = /** @type {HTMLDialogElement} */ (byId("keys"));
  const switchTheme = connectTheme(() => player.set({}));
  const byHand = (/** @type {() => void} */ move) => () => {
    player.pause();
    move();
  };
  const jump = (/** @type {number} */ steps) => byHand(() => player.go(player.position + steps));
  const shiftSpeed = (/** @type {number} */ by) => {
    speed.selectedIndex = clamp(speed.selectedIndex + by, 0, speed.length - 1);
    player.set({ speed: Number(speed.value) });
  };
  const stow = (/** @type {boolean} */ isStowed) => {
    if (document.body.classList.contains("is-stowed") === isStowed) return;
    document.body.classList.toggle("is-stowed");
    player.set({});
  };
  const showHistory = (/** @type {boolean} */ isList) => {
    stow(false);
    player.set({ isList });
  };
  /** @type {Record<string, () => void>} */
  const buttons = {
    first: jump(-Infinity),
    back: byHand(() => player.back()),
    play: () => (player.isPlaying ? player.pause() : player.play()),
    forward: byHand(() => player.forward()),
    last: byHand(() => player.go(Infinity, Infinity)),
    "show-model": () => player.set({ isTree: false }),
    "show-tree": () => player.set({ isTree: true }),
    "show-timeline": () => showHistory(false),
    "show-events": () => showHistory(true),
    stow: () => stow(!document.body.classList.contains("is-stowed")),
    theme: switchTheme,
    help: () => help.showModal(),
  };
  /** @type {Record<string, () => void>} */
  const keys = {
    " ": buttons.play,
    ArrowRight: buttons.forward,
    ArrowLeft: buttons.back,
    ShiftArrowRight: jump(1),
    ShiftArrowLeft: jump(-1),
    PageDown: jump(10),
    PageUp: jump(-10),
    Home: buttons.first,
    End: buttons.last,
    "]": () => shiftSpeed(1),
    "[": () => shiftSpeed(-1),
    "+": () => diagram.zoom(1.25),
    "=": () => diagram.zoom(1.25),
    "-": () => diagram.zoom(0.8),
    f: () => diagram.fit(),
    0: () => diagram.fit(),
    i: () => diagram.pan(0, 60),
    j: () => diagram.pan(60, 0),
    k: () => diagram.pan(0, -60),
    l: () => diagram.pan(-60, 0),
    a: () => {
      showHistory(false);
      byId("span-all").click();
    },
    c: () => player.set({ isTree: !player.isTree }),
    t: buttons.stow,
    d: switchTheme,
    "?": buttons.help,
    Escape: () => player.select(null),
    "/": () => {
      showHistory(true);
      byId("search").focus();
    },
  };

  for (const [id, action] of Object.entries(buttons)) byId(id).onclick = action;
  connectKeys(keys);
  connectDivider(() => player.set({}));
  help.onclick = () => help.close();
  speed.onchange = () => shiftSpeed(0);
  const [scrubber, number] = [field("scrubber"), field("number")];
  const seek = (/** @type {number} */ position) => byHand(() => player.go(position))();
  scrubber.oninput = () => seek(Number(scrubber.value));
  number.onfocus = () => {
    player.pause();
    number.select();
  };
  number.onchange = () =>
    seek(/^\s*\d+\s*$/.test(number.value) ? player.run.positionOf(Number(number.value)) : player.position);
  number.onkeydown = (event) => {
    const steps = { ArrowUp: 1, ArrowDown: -1, Enter: 0 }[event.key];
    if (steps === undefined) return;
    number.blur();
    seek(player.position + steps);
  };
  byId("explanation").onclick = (event) => {
    const [component, message, position] = ["component", "message", "position"].map((name) => clicked(event, name));
    if (component !== null) player.select(component);
    if (message !== null) player.go(player.position, message);
    if (position !== null) seek(position);
  };
  addEventListener("hashchange", () => player.loadAddress());
}
