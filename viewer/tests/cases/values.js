import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { firstCard, folder, textOf, trace, withPage } from "../browser.js";

/** Views gpt's first step, in which the processor takes a job, with another state for the processor. */
function withState(state, use) {
  const lines = trace("gpt", "--until", "1").map((line) => (line.model === "processor" ? { ...line, state } : line));
  writeFileSync(join(folder, "state.jsonl"), lines.map((line) => `${JSON.stringify(line)}\n`).join(""));
  return withPage(["state.jsonl"], "#step=1&follow=processor", use);
}

test("an enum's variant is the phase, in a new trace and in an old one", async () => {
  for (const state of [{ phase: "Busy", job: 7 }, { Busy: { job: 7 } }, { phase: { Busy: 7 } }]) {
    await withState(state, async (page) => assert.equal(await textOf(page, ".dg-selected > .dg-phase"), "Busy"));
  }
});

test("infinity is shown bare, and an abridged list has its whole length", () =>
  withState({ left: "∞", queue: [1, 2, "… 98 more"] }, async (page) => {
    const { left, queue } = await firstCard(page);
    assert.deepEqual([left[1], queue[1]], ["∞", "[1, 2, … 98 more]"]);
    assert.equal(await textOf(page, '[data-lane="|queue|"] .tick title'), "100");
    await page.keyboard.type("/queue>99 left=inf");
    assert.match(await textOf(page, "#found"), /^1 of/);
  }));

test("a Rust model's () is a bare signal, and its infinite time is ∞", () => {
  const ring = ["ring", "--set", "stations=5", "--until", "50"];
  const { step, model } = trace(...ring).find((line) => line.model && line.next === null);
  return withPage(ring, `#step=${step}&follow=${model}`, async (page) => {
    assert.match(await textOf(page, "#explanation"), /λ\(s\) = \{out\}.*x = \{in\}/);
    assert.equal(await textOf(page, ".dg-message text"), "");
    assert.equal((await firstCard(page)).left[1], "∞");
    for (const key of ["/", "Escape", "c"]) {
      await page.keyboard.press(key);
      for (const panel of ["aside", "#history"]) assert.doesNotMatch(await textOf(page, panel), /null/);
    }
  });
});
