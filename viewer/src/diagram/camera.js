// Pan and zoom.

const CAMERA_MARGIN = 14;
const CAMERA_LARGEST_FIT = 1.6;
const CAMERA_LARGEST = 5;
/** Below this scale the small text cannot be read, so boxes show only their names, enlarged. */
const CAMERA_READABLE = 0.55;
/** A press that moves no further than this is a click. */
const CAMERA_SLOP = 4;

/**
 * @param {SVGElement} svg
 * @param {SVGElement} world The group that moves.
 * @param {() => number[]} worldSize
 */
export function createCamera(svg, world, worldSize) {
  let [x, y, scale] = [0, 0, 1];
  // Until the reader moves it, the camera keeps the whole drawing in view.
  let isFitted = true;
  const apply = () => {
    world.setAttribute("transform", `translate(${x} ${y}) scale(${scale})`);
    world.style.setProperty("--scale", String(scale));
    world.classList.toggle("dg-far", scale < CAMERA_READABLE);
  };
  const view = () => [svg.clientWidth, svg.clientHeight];

  function fittingScale(size = worldSize()) {
    const scales = view().map((room, axis) => (room - 2 * CAMERA_MARGIN) / size[axis]);
    return Math.max(1e-4, Math.min(CAMERA_LARGEST_FIT, ...scales));
  }

  function fit() {
    scale = fittingScale();
    [x, y] = view().map((room, axis) => (room - scale * worldSize()[axis]) / 2);
    isFitted = true;
    apply();
  }

  /** @type {(dx: number, dy: number) => void} */
  const pan = (dx, dy) => {
    [x, y, isFitted] = [x + dx, y + dy, false];
    apply();
  };

  /** @type {(factor: number, about?: number[]) => void} */
  const zoom = (factor, about = view().map((room) => room / 2)) => {
    const growth = Math.max(fittingScale() / 2, Math.min(CAMERA_LARGEST, scale * factor)) / scale - 1;
    scale *= 1 + growth;
    pan((x - about[0]) * growth, (y - about[1]) * growth);
  };

  /** @param {MouseEvent} event */
  const pointOf = (event) => {
    const { left, top } = svg.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };

  /** @type {Map<number, number[]>} */
  const pointers = new Map();
  svg.addEventListener("pointerdown", (event) => event.button || pointers.set(event.pointerId, pointOf(event)));
  svg.addEventListener("pointermove", (event) => {
    if (!event.buttons) pointers.delete(event.pointerId);
    const [before, now] = [pointers.get(event.pointerId), pointOf(event)];
    if (!before) return;
    /** @type {(a: number[], b: number[]) => number} */
    const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
    if (!svg.hasPointerCapture(event.pointerId)) {
      if (distance(before, now) <= CAMERA_SLOP) return;
      svg.setPointerCapture(event.pointerId);
    }
    pointers.set(event.pointerId, now);
    pan((now[0] - before[0]) / pointers.size, (now[1] - before[1]) / pointers.size);
    const other = [...pointers.values()].find((point) => point !== now);
    if (!other) return;
    const middle = now.map((value, axis) => (value + other[axis]) / 2);
    zoom(Math.max(1, distance(now, other)) / Math.max(1, distance(before, other)), middle);
  });
  svg.addEventListener("pointerup", (event) => pointers.delete(event.pointerId));
  svg.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  svg.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
      zoom(Math.exp(-pixels * (event.ctrlKey ? 0.01 : 0.002)), pointOf(event));
    },
    { passive: false },
  );

  let lastView = view();
  new ResizeObserver(() => {
    const [dx, dy] = view().map((room, axis) => (room - lastView[axis]) / 2);
    lastView = view();
    if (isFitted) fit();
    else pan(dx, dy);
  }).observe(svg);

  return {
    fit,
    zoom,
    pan,
    /**
     * Follows a change of the drawing in which a point of interest moved.
     * @type {(from: number[], to: number[]) => void}
     */
    follow: (from, to) => (isFitted ? fit() : pan((from[0] - to[0]) * scale, (from[1] - to[1]) * scale)),
    /**
     * Centres a rectangle of the drawing, unless it is all in view and can be read.
     * @type {(corner: number[], size: number[]) => void}
     */
    bringIntoView(corner, size) {
      const closer = Math.min(1, fittingScale(size));
      const isTooFar = scale < CAMERA_READABLE && scale < closer;
      if (isTooFar) scale = closer;
      const [dx, dy] = view().map((room, axis) => {
        const [start, length] = [[x, y][axis] + corner[axis] * scale, size[axis] * scale];
        return !isTooFar && start >= 0 && start + length <= room ? 0 : (room - length) / 2 - start;
      });
      if (isTooFar || dx || dy) pan(dx, dy);
    },
  };
}
