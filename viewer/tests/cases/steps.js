import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { countVisible, devs, folder, inCheckout, textOf, trace, withPage } from "../browser.js";

const conformance = (name) => inCheckout(`devs-models/tests/conformance/${name}.toml`);
const heading = (page) => textOf(page, "#heading");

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
    withPage([model], "", async (page) => {
      const lines = trace(model);
      const last = Math.min(10, lines.at(-1).steps);
      for (let step = 1; step <= last; step++) {
        await page.keyboard.press("ArrowRight");
        await assertShows(page, lines, step);
      }
      await page.click("#back");
      await assertShows(page, lines, last - 1);
      await page.$eval("#scrubber", (scrubber) => {
        scrubber.value = 3;
        scrubber.dispatchEvent(new Event("input"));
      });
      await assertShows(page, lines, 3);
      await page.waitForFunction(() => location.hash === "#step=3");
      await page.reload();
      await assertShows(page, lines, 3);
    }));
}

test("a coupled model folds and unfolds", () =>
  withPage([conformance("20-parallel-tenths")], "", async (page) => {
    const boxes = () => countVisible(page, ".dg-box");
    const [all, button] = [await boxes(), await page.$('.dg-box:not([data-index="0"]) .dg-fold')];
    await button.click();
    assert((await boxes()) < all);
    await button.click();
    assert.equal(await boxes(), all);
  }));

test("the tree steps through the trace's messages", () =>
  withPage(["gpt"], "#message=1", async (page) => {
    for (const { signal } of trace("gpt", "--protocol").filter((line) => line.signal && line.step < 2)) {
      assert((await textOf(page, "#tree .pill")).includes(`(${signal}, `));
      await page.keyboard.press("ArrowRight");
    }
    assert.equal(await heading(page), "Step 2");
  }));

test("select is explained with or without messages", async () => {
  for (const engine of ["nested", "flat"]) {
    await withPage(
      ["gpt", "--set", "service=2", "--formalism", "classic", "--engine", engine],
      "#step=3",
      async (page) => {
        assert.match(await textOf(page, "#explanation"), /\(\{generator, processor\}\) = processor/);
      },
    );
  }
});

test("a search leads to its match, and playing runs to the end", () =>
  withPage(["gpt"], "", async (page) => {
    await page.keyboard.press("/");
    await page.keyboard.type("confluent\n");
    await assertShows(page, trace("gpt"), trace("gpt").find(({ kind }) => kind === "confluent").step);
    await page.select("#speed", "30");
    await page.click("#play");
    await page.waitForFunction(() => document.body.innerText.includes("The run ends at"));
  }));

test("a filtered trace keeps its step numbers, and a failure shows", async () => {
  devs("trace", "gpt", "--only", "processor", "--from", "3.2", "--step-limit", "9", "-o", "part.jsonl");
  await withPage(["part.jsonl"], "", async (page) => {
    await page.click("#forward");
    await assertShows(page, trace("gpt", "--only", "processor"), 4);
    assert.match(await textOf(page, "#notices"), /The run failed.*1 of the 3/s);
  });
});

test("markup in names and values stays text, and times keep every digit", async () => {
  const markup = "</script><!--<script></title><img src=x>";
  const text = devs("trace", "gpt", "--protocol", "--json", "--until", "1").stdout;
  const odd = text.replace(/"(gpt|processor|busy|job)"/g, (_, word) => `"${word}${markup}"`);
  writeFileSync(join(folder, "odd.jsonl"), odd.replaceAll('"next":3.5', '"next":9000000000.000000001'));
  await withPage(["odd.jsonl"], "#step=1", async (page) => {
    const explanation = await textOf(page, "#explanation");
    for (const part of [`processor${markup}`, `busy${markup}`, "8999999999.000000001"])
      assert(explanation.includes(part), part);
    for (const key of ["c", "/"]) await page.keyboard.press(key);
    assert.equal(await page.title(), `gpt${markup}`);
    assert.equal(await page.$("img"), null);
  });
});
