// Every kind of report, on a phone, a tablet and a desk.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { browser, devs, folder, inCheckout, textOf } from "./browser.js";

const example = (name) => inCheckout(`examples/${name}`);
const REPORTS = {
  run: ["run", "bank"],
  steady: ["run", "bank", "--steady-state", "--replications", "1", "--until", "20000"],
  analyze: ["analyze", example("data/repairs.csv"), "--quantile", "0.5"],
  fit: ["fit", example("data/repairs.csv")],
  arrivals: ["fit", example("data/arrivals.csv"), "--period", "24"],
  compare: ["compare", example("studies/bank-options.toml")],
  select: ["select", example("studies/bank-options.toml")],
  sweep: ["sweep", example("studies/inventory-surface.toml"), "--replications", "3"],
  optimize: ["optimize", "bank"],
  solvers: ["compare-solvers", "wood", "--runs", "2", "--budget", "100"],
};

async function open(kind) {
  const ran = devs(...REPORTS[kind], "--report", `${kind}.html`);
  assert.equal(ran.status, 0, ran.stderr);
  const page = await browser.newPage();
  await page.goto(pathToFileURL(join(folder, `${kind}.html`)).href);
  return page;
}

/** Runs in the page. */
function measure() {
  const shown = (selector, within = document) =>
    [...within.querySelectorAll(selector)].filter((one) => one.getBoundingClientRect().width > 0);
  const scale = ({ a, b }) => Math.hypot(a, b);
  const size = (text) => parseFloat(getComputedStyle(text).fontSize) * scale(text.getScreenCTM());
  const scrolls = (box) => box.scrollWidth > box.clientWidth + 1;
  return {
    smallestText: Math.min(...shown("svg text").map(size)),
    drawings: shown("figure").map((figure) => shown(":scope > div > svg", figure).length),
    scrolling: shown("html, .table").filter(scrolls).length,
  };
}

for (const kind of Object.keys(REPORTS)) {
  test(`the report of ${kind} can be read at any width`, async () => {
    const page = await open(kind);
    for (const width of [390, 600, 800, 1000, 1280]) {
      await page.setViewport({ width, height: 800 });
      const { smallestText, drawings, scrolling } = await page.evaluate(measure);
      assert(smallestText >= 10, `text of ${smallestText} px at ${width} px`);
      assert.deepEqual(new Set(drawings), new Set([1]), `at ${width} px`);
      assert.equal(scrolling, 0, `something is out of sight at ${width} px`);
    }
    await page.close();
  });
}

test("the contours' caption is true in both themes", async () => {
  const page = await open("sweep");
  const figure = await page.$("::-p-xpath(//figure[contains(., 'Response contours')])");
  assert.match(await textOf(figure, "p"), /the stronger the purple, the higher/);
  for (const colorScheme of ["light", "dark"]) {
    await page.emulateMediaFeatures([{ name: "prefers-color-scheme", value: colorScheme }]);
    const fill = await figure.$eval("polygon", (polygon) => getComputedStyle(polygon).fill);
    const [red, green, blue] = fill.match(/\d+/g).map(Number);
    assert(blue > red && red > green, `${fill} in the ${colorScheme} theme`);
  }
  await page.close();
});
