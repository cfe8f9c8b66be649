// Where the reader is in the run, and how that moves. The address holds the same.

import { clamp } from "./dom.js";

/** @typedef {import("./recording.js").Recording} Recording */

export class Player {
  position = 0;
  /** Which of the step's messages the tree shows. */
  message = 0;
  isTree = false;
  isList = false;
  /** @type {number | null} */
  selected = null;
  /** Steps to a second. */
  speed = 1;
  /** @type {number | undefined} */
  timer;
  /** @type {number | undefined} */
  saving;

  /** @param {Recording} run @param {(isAdvance: boolean) => void} onChange */
  constructor(run, onChange) {
    this.run = run;
    this.onChange = onChange;
  }

  get isPlaying() {
    return this.timer !== undefined;
  }

  get isAtEnd() {
    return this.position === this.run.lastPosition && this.message >= this.lastMessage(this.position);
  }

  /** @param {number} position */
  lastMessage(position) {
    return this.isTree ? Math.max(0, this.run.signals(position).length - 1) : 0;
  }

  /** @param {Partial<Pick<Player, "isTree" | "isList" | "selected" | "speed">>} changes */
  set(changes, isAdvance = false) {
    Object.assign(this, changes);
    this.message = clamp(this.message, 0, this.lastMessage(this.position));
    this.onChange(isAdvance);
    // Browsers refuse an address that changes many times a second.
    if (this.saving === undefined) {
      this.saveAddress();
      this.saving = setTimeout(() => {
        this.saving = undefined;
        this.saveAddress();
      }, 400);
    }
  }

  /** @param {number | null} selected */
  select(selected) {
    this.set({ selected });
  }

  /** @param {number} position */
  go(position, message = 0) {
    const from = this.position;
    this.position = clamp(position, 0, this.run.lastPosition);
    this.message = message;
    this.set({}, this.position === from + 1);
  }

  /** One step, or in the tree one message. */
  forward() {
    if (this.message < this.lastMessage(this.position)) this.go(this.position, this.message + 1);
    else if (!this.isAtEnd) this.go(this.position + 1);
  }

  back() {
    if (this.message > 0) this.go(this.position, this.message - 1);
    else if (this.position > 0) this.go(this.position - 1, Infinity);
  }

  pause() {
    if (!this.isPlaying) return;
    clearTimeout(this.timer);
    this.timer = undefined;
    this.set({});
  }

  play() {
    if (this.isAtEnd) this.go(0);
    const tick = () => {
      this.timer = setTimeout(tick, 1000 / this.speed);
      this.forward();
      if (this.isAtEnd) this.pause();
    };
    tick();
  }

  saveAddress() {
    const address = new URLSearchParams({ step: String(this.run.number(this.position)) });
    if (this.isTree) address.set("message", String(this.message + 1));
    if (this.selected !== null) address.set("follow", this.run.paths[this.selected]);
    if (this.isList) address.set("panel", "events");
    try {
      if (location.hash !== `#${address}`) history.replaceState(null, "", `#${address}`);
    } catch {
      // A sandboxed frame has no address of its own to change.
    }
  }

  loadAddress() {
    // A frame that is filled through `srcdoc` has no address, so its name stands in.
    const address = new URLSearchParams(location.hash.slice(1) || window.name);
    const whole = (/** @type {string} */ key) => Math.trunc(Number(address.get(key))) || 0;
    const followed = this.run.paths.lastIndexOf(address.get("follow") ?? "");
    this.position = this.run.positionOf(whole("step"));
    this.message = whole("message") - 1;
    this.set({
      isTree: address.has("message"),
      isList: address.get("panel") === "events",
      selected: followed < 0 ? null : followed,
    });
  }
}
