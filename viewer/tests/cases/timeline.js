import assert from "node:assert/strict";
import { test } from "node:test";
import { boxOf, inCheckout, textOf, trace, withPage } from "../browser.js";
import { cornersOf, ticksOf } from "../plot.js";

const CALLS = inCheckout("examples/models/call-centre.toml");

test("zooming out shows the whole run, with each pixel's least and greatest values", () =>
  withPage([CALLS], "#follow=agents", async (page) => {
    for (let clicks = 0; clicks < 12; clicks++) await page.click("#span-more");
    const ticks = await ticksOf(page);
    const [first, last] = [ticks[0], ticks.at(-1)];
    assert(first.time === 0 && last.time >= 4000);
    const pixel = (time) => Math.floor(first.x + (time * (last.x - first.x)) / last.time);

    const wanted = new Map();
    let before = 0;
    for (const { time, state } of trace(CALLS).filter(({ model }) => model === "agents")) {
      wanted.set(pixel(time), [...(wanted.get(pixel(time)) ?? [before]), state.waiting.length]);
      before = state.waiting.length;
    }
    const corners = await cornersOf(page, "|waiting|");
    assert(wanted.size > 600 && corners.length <= 4 * (wanted.size + 2));
    // The last step is on the edge between two pixels, so rounding decides which it is in.
    for (const [x, values] of [...wanted].slice(0, -2)) {
      const drawn = corners.filter((corner) => Math.floor(corner.x) === x).map(({ value }) => Math.round(value));
      assert.deepEqual([Math.min(...drawn), Math.max(...drawn)], [Math.min(...values), Math.max(...values)], `at ${x}`);
    }

    await page.mouse.click(last.x, (await boxOf(page, "#timeline")).top + 10);
    assert(Math.abs(parseFloat((await textOf(page, "#clock")).slice(4)) - last.time) < 10);
  }));

test("the whole run of every component takes few shapes", () =>
  withPage([CALLS], "", async (page) => {
    await page.keyboard.press("a");
    assert((await ticksOf(page)).at(-1).time >= 4000);
    assert((await page.$$eval("#timeline *", (all) => all.length)) < 2000);
    await page.click("#span-all");
    assert((await ticksOf(page)).at(-1).time < 20);
  }));

test("the panel is resized by dragging or by keys, and its plots grow with it", () =>
  withPage([CALLS], "#follow=agents&step=900", async (page) => {
    const plot = async () => (await boxOf(page, '[data-lane="|waiting|"] .plot')).height;
    const [before, { left, top, height }] = [await plot(), await boxOf(page, "#divider")];
    await page.mouse.move(left + 100, top + height / 2);
    await page.mouse.down();
    await page.mouse.move(left + 100, 150);
    await page.mouse.up();
    assert(Math.abs((await boxOf(page, "#history")).top - 150) < 2);
    assert((await plot()) > 1.5 * before);
    await page.focus("#divider");
    await page.keyboard.press("ArrowDown");
    assert((await boxOf(page, "#history")).top > 170);
  }));
