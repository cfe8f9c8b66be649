import assert from "node:assert/strict";
import { test } from "node:test";
import { textOf, trace, withPage } from "../browser.js";

/** Each query must find as many transitions as its test does in the trace, and that is some but not all. */
async function assertFinds(words, queries) {
  const transitions = trace(...words).filter(({ model }) => model);
  await withPage(words, "#panel=events", async (page) => {
    for (const [query, holds] of Object.entries(queries)) {
      await page.$eval(
        "#search",
        (field, query) => {
          field.value = query;
          field.dispatchEvent(new Event("input"));
        },
        query,
      );
      const wanted = transitions.filter(holds).length;
      assert(wanted > 0 && wanted < transitions.length, `${query} tests nothing`);
      assert.equal(parseInt((await textOf(page, "#found")).replace(",", "")), wanted, query);
    }
  });
}

test("a search takes whole names, times by their first digits, and comparisons", () =>
  assertFinds(["bank"], {
    "t=100": ({ time }) => Math.floor(time) === 100,
    "t=10": ({ time }) => Math.floor(time) === 10,
    "t=64.704": ({ time }) => time >= 64.704 && time < 64.705,
    "t >= 20 t<30": ({ time }) => time >= 20 && time < 30,
    "count=10": ({ state }) => state.count === 10,
    "exit.count<=3": ({ model, state }) => model === "exit" && state.count <= 3,
    "waiting>7": ({ state }) => state.waiting?.length > 7,
    "|waiting| == 0": ({ state }) => state.waiting?.length === 0,
    "out.id=7": ({ outputs }) => outputs.out?.[0].id === 7,
    "DESK phase!=busy": ({ model, state }) => model === "desk" && state.phase !== "busy",
    arriv: ({ model }) => model === "arrivals",
  }));

test("a whole name does not find those that begin with it", () =>
  assertFinds(["ring", "--set", "stations=12", "--until", "5"], {
    s1: ({ model }) => model === "s1",
    "s1.phase=active": ({ model, next }) => model === "s1" && next !== null,
  }));
