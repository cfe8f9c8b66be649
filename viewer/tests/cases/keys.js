import assert from "node:assert/strict";
import { test } from "node:test";
import { boxOf, textOf, withPage } from "../browser.js";

const heading = (page) => textOf(page, "#heading");
const isPlaying = (page) => page.$eval("#play", (button) => button.ariaLabel === "Pause");

test("Space plays after a click on any control", () =>
  withPage(["bank"], "", async (page) => {
    for (const control of [".dg-tools :last-child", ".dg-fold", "#span-more", "#forward", "#number", "#scrubber"]) {
      await page.click(control);
      await page.keyboard.press(" ");
      assert(await isPlaying(page), control);
      await page.keyboard.press(" ");
      assert(!(await isPlaying(page)), control);
    }
    assert.equal(await page.$eval(".dg-fold", (button) => button.ariaExpanded), "false");
  }));

test("Space presses a button that was reached with Tab", () =>
  withPage(["gpt"], "", async (page) => {
    await page.click("#show-model");
    await page.keyboard.press("Tab");
    await page.keyboard.press(" ");
    assert.equal(await page.$eval("#show-tree", (button) => button.ariaPressed), "true");
    assert(!(await isPlaying(page)));
  }));

test("after a click on the diagram Shift and an arrow steps, and a letter pans", () =>
  withPage(["gpt"], "", async (page) => {
    await page.mouse.click(20, 60);
    const { left } = await boxOf(page, ".dg-body");
    await page.keyboard.down("Shift");
    await page.keyboard.press("ArrowRight");
    await page.keyboard.up("Shift");
    assert.equal(await heading(page), "Step 1");
    await page.keyboard.press("j");
    assert((await boxOf(page, ".dg-body")).left > left + 30);
  }));

test("an arrow goes on from a step that was typed", () =>
  withPage(["gpt"], "", async (page) => {
    for (const [typed, key, step] of [
      ["10\n", "ArrowRight", 11],
      ["20", "ArrowLeft", 19],
      ["5", "ArrowUp", 6],
      ["x", "ArrowRight", 7],
    ]) {
      await page.click("#number");
      await page.keyboard.type(typed);
      await page.keyboard.press(key);
      assert.equal(await heading(page), `Step ${step}`);
    }
  }));
