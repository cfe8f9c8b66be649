import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath } from "node:url";
import { devs, folder, launch, withPage } from "./browser.js";

const browser = await launch();
after(() => browser.close());

const conformance = (name) =>
  fileURLToPath(new URL(`../../devs-models/tests/conformance/${name}.toml`, import.meta.url));
const trace = (...words) =>
  devs("trace", ...words, "--json")
    .stdout.trim()
    .split("\n")
    .map((line) => JSON.parse(line));
const heading = (page) => page.textContent("#heading");

async function assertShows(page, lines, step) {
  const shown = await page.$$eval("[data-transition]", (cards) =>
    cards.map((card) => ({
      model: card.dataset.transition,
      kind: card.classList[1],
      state: [...card.querySelectorAll("tbody tr")].map((row) => [
        row.firstChild.textContent,
        row.lastChild.textContent,
      ]),
      next: card.querySelector("tfoot").lastChild.lastChild.textContent,
    })),
  );
  const expected = lines
    .filter((line) => line.step === step && line.model)
    .map(({ model, kind, state, next }) => ({
      model,
      kind,
      state: Object.entries(state).map(([key, value]) => [key, String(value)]),
      next: String(next ?? "∞"),
    }));
  assert.equal(await heading(page), `Step ${step}`);
  assert.deepEqual(shown, expected);
}

for (const model of ["gpt", conformance("17-classic-tenths"), conformance("20-parallel-tenths")]) {
  test(`forward, back and scrubbing show the trace's states: ${model}`, () =>
    withPage(browser, [model], async (page) => {
      const lines = trace(model);
      const last = Math.min(10, lines.at(-1).steps);
      for (let step = 1; step <= last; step++) {
        await page.keyboard.press("ArrowRight");
        await assertShows(page, lines, step);
      }
      await page.click("#back");
      await assertShows(page, lines, last - 1);
      await page.locator("#scrubber").fill("3");
      await assertShows(page, lines, 3);
      await page.waitForURL(/#step=3$/);
      await page.reload();
      await assertShows(page, lines, 3);
    }));
}

test("a coupled model folds and unfolds", () =>
  withPage(browser, [conformance("20-parallel-tenths")], async (page) => {
    const boxes = () => page.locator(".dg-box:visible").count();
    const [all, button] = [await boxes(), page.locator('.dg-box:not([data-index="0"]) .dg-fold').first()];
    await button.click();
    assert((await boxes()) < all);
    await button.click();
    assert.equal(await boxes(), all);
  }));

test("the tree steps through the trace's messages", () =>
  withPage(
    browser,
    ["gpt"],
    async (page) => {
      for (const { signal } of trace("gpt", "--protocol").filter((line) => line.signal && line.step < 2)) {
        assert((await page.textContent("#tree .pill")).includes(`(${signal}, `));
        await page.keyboard.press("ArrowRight");
      }
      assert.equal(await heading(page), "Step 2");
    },
    "#message=1",
  ));

test("select is explained with or without messages", async () => {
  for (const engine of ["nested", "flat"]) {
    await withPage(
      browser,
      ["gpt", "--set", "service=2", "--formalism", "classic", "--engine", engine],
      async (page) => {
        assert.match(await page.textContent("#explanation"), /\(\{generator, processor\}\) = processor/);
      },
      "#step=3",
    );
  }
});

test("a search leads to its match, and playing runs to the end", () =>
  withPage(browser, ["gpt"], async (page) => {
    await page.keyboard.press("/");
    await page.keyboard.type("confluent\n");
    await assertShows(page, trace("gpt"), trace("gpt").find(({ kind }) => kind === "confluent").step);
    await page.selectOption("#speed", "30");
    await page.click("#play");
    await page.getByText("The run ends at").waitFor();
  }));

test("a filtered trace keeps its step numbers, and a failure shows", async () => {
  devs("trace", "gpt", "--only", "processor", "--from", "3.2", "--step-limit", "9", "-o", "part.jsonl");
  await withPage(browser, ["part.jsonl"], async (page) => {
    await page.click("#forward");
    await assertShows(page, trace("gpt", "--only", "processor"), 4);
    assert.match(await page.textContent("#notices"), /The run failed.*1 of the 3/s);
  });
});

test("markup in names and values stays text, and times keep every digit", async () => {
  const markup = "</script><!--<script></title><img src=x>";
  const text = devs("trace", "gpt", "--protocol", "--json", "--until", "1").stdout;
  const odd = text.replace(/"(gpt|processor|busy|job)"/g, (_, word) => `"${word}${markup}"`);
  writeFileSync(join(folder, "odd.jsonl"), odd.replaceAll('"next":3.5', '"next":9000000000.000000001'));
  await withPage(
    browser,
    ["odd.jsonl"],
    async (page) => {
      const explanation = await page.textContent("#explanation");
      for (const part of [`processor${markup}`, `busy${markup}`, "8999999999.000000001"])
        assert(explanation.includes(part), part);
      for (const key of ["c", "/"]) await page.keyboard.press(key);
      assert.equal(await page.title(), `gpt${markup}`);
      assert.equal(await page.locator("img").count(), 0);
    },
    "#step=1",
  );
});
