// Reads the timeline as a person would: by its lines and the labels of its axes.

/** The corners of a variable's line, each with its place `x` and its `value`. */
export function cornersOf(page, name) {
  return page.$eval(`[data-lane="${name}"]`, (lane) => {
    const [low, high] = [...lane.querySelectorAll(".tick title")].map((label) => Number(label.textContent));
    const steps = [
      ...lane
        .querySelector(".plot")
        .getAttribute("d")
        .matchAll(/[ML]([\d.]+),([\d.]+)/g),
    ];
    const heights = steps.map(([, , y]) => Number(y));
    const [top, bottom] = [Math.min(...heights), Math.max(...heights)];
    return steps.map(([, x, y]) => ({ x: Number(x), value: low + ((high - low) * (bottom - y)) / (bottom - top) }));
  });
}

/** The labelled times, each with its place. */
export function ticksOf(page) {
  return page.$$eval(".axis [text-anchor]", (labels) =>
    labels.map((label) => ({ x: Number(label.getAttribute("x")), time: parseFloat(label.textContent) })),
  );
}
