import assert from "node:assert/strict";
import { test } from "node:test";
import { boxOf, countVisible, follow, inCheckout, textOf, trace, withPage } from "../browser.js";

const FUEL = ["fuel", "--until", "48"];

/** The size on the screen of the smallest name that is on show in some boxes. */
const leastName = (page, boxes) =>
  page.$$eval(`${boxes} > :is(.dg-name, .dg-far-name)`, (names) => {
    const shown = names.filter((name) => name.getBoundingClientRect().width > 0);
    return Math.min(...shown.map((name) => parseFloat(getComputedStyle(name).fontSize) * name.getScreenCTM().a));
  });

test("a large model opens folded, with names that can be read", () =>
  withPage(FUEL, "", async (page) => {
    const children = trace("fuel", "--until", "0")[0].structure.filter(({ parent }) => parent === 0);
    assert.equal(await countVisible(page, ".dg-box"), children.length + 1);
    assert((await leastName(page, ":is(.dg-atomic, .dg-folded)")) >= 8);
  }));

test("a small model opens unfolded", () =>
  withPage([inCheckout("examples/course/workshop.toml")], "", async (page) => {
    assert.equal(await countVisible(page, ".dg-folded"), 0);
  }));

test("the diagram goes to the choice, whose card comes first and names the sender", () => {
  const lines = trace(...FUEL);
  const { step } = lines.find(({ model, inputs }) => model === "k.diesel" && inputs.order);
  return withPage(FUEL, `#step=${step}`, async (page) => {
    await page.$eval("#explanation", (panel) => (panel.scrollTop = 200));
    await follow(page, "k.diesel");
    const [box, room] = [await boxOf(page, ".dg-selected > .dg-body"), await boxOf(page, "#diagram")];
    assert(box.left > room.left && box.right < room.right && box.top > room.top && box.bottom < room.bottom);
    assert((await leastName(page, ".dg-selected")) >= 12);
    const below = (await boxOf(page, ".card")).top - (await boxOf(page, "#explanation")).top;
    assert(below >= 0 && below < 50);
    assert.match(await textOf(page, ".card"), /^k\.diesel.*order from k\.customers\.order2/);
    await page.keyboard.press("PageDown");
    assert.match(await textOf(page, ".card"), /^k\.diesel.* from (k\.customers|pipe_)/);
  });
});

test("of the components that are coupled to a port, only those that sent are named", () => {
  const lines = trace(...FUEL);
  const { step } = lines.find(({ model, inputs, time }) => model === "k.diesel" && inputs.flow && time > 0);
  const { model } = lines.find((line) => line.step === step && line.kind !== "external" && line.model);
  return withPage(FUEL, `#step=${step}&follow=k.diesel`, async (page) => {
    assert.match(await textOf(page, ".card .sender"), new RegExp(`^flow from ${model}\\.(fill|draw)2$`));
  });
});

test("on a phone every control is in sight", () =>
  withPage(FUEL, "", async (page) => {
    await page.setViewport({ width: 390, height: 800 });
    for (const [tab, field] of [
      ["#show-timeline", "#follow"],
      ["#show-events", "#search"],
    ]) {
      await page.click(tab);
      assert((await boxOf(page, field)).width > 200);
      const rights = await page.$$eval(":is(header, nav, footer) > *", (all) =>
        all.map((one) => one.getBoundingClientRect().right),
      );
      assert(Math.max(...rights) <= 390);
    }
  }));
