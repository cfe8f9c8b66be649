import assert from "node:assert/strict";
import { test } from "node:test";
import { countVisible, textOf, withPage } from "../browser.js";

/** The canvas as rows of `.` and `O`, read from the pixel in the middle of each cell. */
const drawn = (page, columns, rows) =>
  page.$eval(
    "#cells-canvas",
    (canvas, [columns, rows]) => {
      const size = canvas.width / columns;
      const mark = (x, y) =>
        canvas.getContext("2d").getImageData((x + 0.5) * size, (y + 0.5) * size, 1, 1).data[3] ? "O" : ".";
      return Array.from({ length: rows }, (_, y) => Array.from({ length: columns }, (_, x) => mark(x, y)).join(""));
    },
    [columns, rows],
  );

test("the grid follows a glider forward and back", () =>
  withPage(["life", "--set", "width=6", "--set", "height=5"], "", async (page) => {
    const start = ["......", "...O..", "....O.", "..OOO.", "......"];
    assert.deepEqual(await drawn(page, 6, 5), start);
    for (let step = 0; step < 4; step++) await page.keyboard.press("ArrowRight");
    assert.deepEqual(await drawn(page, 6, 5), ["......", "......", "....O.", ".....O", "...OOO"]);
    assert.match(await textOf(page, "#cells-caption"), /generation 4, population 5/);
    await page.keyboard.press("Home");
    assert.deepEqual(await drawn(page, 6, 5), start);
  }));

test("a line is drawn with its history", () =>
  withPage(["elementary", "--set", "width=9", "--set", "rule=90"], "#step=3", async (page) => {
    assert.deepEqual(await drawn(page, 9, 5), ["....O....", "...O.O...", "..O...O..", ".O.O.O.O.", "........."]);
  }));

test("a large soup is reduced, and says so", () =>
  withPage(
    ["life", "--set", "width=400", "--set", "height=400", "--set", "density=0.4", "--until", "2"],
    "",
    async (page) => {
      assert.match(await textOf(page, "#cells-caption"), /400 × 400 cells · shaded by density in blocks of 4/);
    },
  ));

test("a model with no cells has no grid, and the clock shows its unit", () =>
  withPage(["office"], "", async (page) => {
    assert.equal(await countVisible(page, "#cells"), 0);
    assert.equal(await textOf(page, "#clock"), "t = 0 min");
  }));

test("the theme redraws the cells, and survives a reload", () =>
  withPage(["life", "--set", "width=6", "--set", "height=5"], "", async (page) => {
    const colours = () =>
      page.$eval("#cells-canvas", (canvas) => {
        const size = canvas.width / 6;
        const [red, green, blue] = canvas.getContext("2d").getImageData(3.5 * size, 1.5 * size, 1, 1).data;
        return { cell: `rgb(${red}, ${green}, ${blue})`, wanted: getComputedStyle(canvas).color };
      });
    const before = await colours();
    await page.click("#theme");
    const after = await colours();
    assert.notEqual(after.wanted, before.wanted);
    assert.equal(after.cell, after.wanted);
    await page.reload();
    assert.deepEqual(await colours(), after);
    await page.keyboard.press("d");
    assert.deepEqual(await colours(), before);
  }));
