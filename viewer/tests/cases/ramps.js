import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { firstCard, folder, inCheckout, trace, withPage } from "../browser.js";
import { cornersOf } from "../plot.js";

const TOWER = inCheckout("examples/models/water-tower.toml");

const assertNear = (found, wanted, within) => assert(Math.abs(found - wanted) <= within, `${found} is not ${wanted}`);

test("a card has the level now", () => {
  // The tower's own next transition is at the same time as step 12.
  const { level } = trace(TOWER).find(({ step }) => step === 13).state;
  return withPage([TOWER], "#step=12&follow=tower", async (page) => {
    assertNear(level, 402.67, 0.005);
    assertNear(Number((await firstCard(page)).level[0]), level, 1e-6);
    await page.keyboard.press("ArrowRight");
    assert.deepEqual((await firstCard(page)).level, [String(level), String(level)]);
  });
});

test("a level that climbs is drawn as a ramp", () =>
  withPage([TOWER], "#follow=tower", async (page) => {
    const corners = await cornersOf(page, "level");
    const climbs = (start, index) => {
      const end = corners[index + 1];
      return Math.abs(start.value - 100) < 1 && Math.abs(end?.value - 381) < 1 && end.x > start.x + 50;
    };
    assert(corners.some(climbs));
  }));

test("a ramp goes on to the end of the run, also from before the page's start", async () => {
  const model = `format = 1
    [experiment]
    until = 100
    [components]
    tap = { type = "flow", to = "bath", rate = 2 }
    bath = { type = "tank", capacity = 1000, initial = 10 }`;
  writeFileSync(join(folder, "bath.toml"), model);
  await withPage(["bath.toml", "--from", "30"], "#follow=bath", async (page) => {
    assert.deepEqual((await firstCard(page)).level, ["70"]);
    assert.deepEqual(
      (await cornersOf(page, "level")).map(({ value }) => value),
      [70, 210],
    );
  });
});
