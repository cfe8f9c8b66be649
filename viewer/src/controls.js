// The buttons and the keys.

import { byId, clamp, clicked, field } from "./dom.js";

/** @typedef {import("./player.js").Player} Player */

function switchTheme() {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = isDark ? "light" : "dark";
}

/** @param {Player} player @param {{ fit: () => void, zoom: (factor: number) => void }} diagram */
export function connectControls(player, diagram) {
  const speed = /** @type {HTMLSelectElement} */ (byId("speed"));
  const help = /** @type {HTMLDialogElement} */ (byId("keys"));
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
    diagram.fit();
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

  for (const [id, action] of Object.entries(buttons)) {
    byId(id).onclick = (event) => {
      // After a click, Space should play and not press the button again.
      if (event.detail) byId(id).blur();
      action();
    };
  }
  help.onclick = () => help.close();
  speed.onchange = () => shiftSpeed(0);
  const [scrubber, number] = [field("scrubber"), field("number")];
  const seek = (/** @type {number} */ position) => byHand(() => player.go(position))();
  scrubber.oninput = () => seek(Number(scrubber.value));
  number.onchange = () => seek(player.run.positionOf(Number(number.value)));
  byId("explanation").onclick = (event) => {
    const [component, message] = [clicked(event, "component"), clicked(event, "message")];
    if (component !== null) player.select(component);
    if (message !== null) player.go(player.position, message);
  };
  addEventListener("hashchange", () => player.loadAddress());
  addEventListener("keydown", (event) => {
    const { target, key } = event;
    if (event.ctrlKey || event.metaKey || event.altKey || event.defaultPrevented || help.open) return;
    if (target instanceof HTMLInputElement && target !== scrubber) {
      if (key === "Escape") target.blur();
      return;
    }
    if (key === " " && target instanceof Element && target.closest("button, select, summary")) return;
    const action = keys[`${event.shiftKey ? "Shift" : ""}${key}`] ?? keys[key];
    if (!action) return;
    event.preventDefault();
    action();
  });
}
