// Makes pages with the program that DEVS names, and opens them in the browser that DEVS_BROWSER names.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { after } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import puppeteer from "puppeteer-core";

// Chromium's sandbox does not start for root, as in a container.
const args = process.getuid?.() === 0 ? ["--no-sandbox"] : [];
const BROWSERS = {
  chromium: { browser: "chrome", args, names: ["chromium", "chromium-browser", "google-chrome"] },
  firefox: { browser: "firefox", names: ["firefox-esr", "firefox"] },
};

export const folder = mkdtempSync(join(tmpdir(), "devs-view-"));
process.on("exit", () => rmSync(folder, { recursive: true }));

export const inCheckout = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

export function devs(...words) {
  return spawnSync(process.env.DEVS, words, { cwd: folder, encoding: "utf8", maxBuffer: Infinity });
}

export function trace(...words) {
  const lines = devs("trace", ...words, "--json").stdout.trim();
  return lines.split("\n").map((line) => JSON.parse(line));
}

function launch(choice) {
  const { names, ...options } = BROWSERS[choice];
  const executablePath = process.env.PATH.split(delimiter)
    .flatMap((path) => names.map((name) => join(path, name)))
    .find(existsSync);
  assert(executablePath, `${choice} is not on the path`);
  return puppeteer.launch({
    executablePath,
    timeout: 120_000,
    defaultViewport: { width: 1280, height: 720 },
    ...options,
  });
}

export const browser = await launch(process.env.DEVS_BROWSER ?? "chromium");
after(() => browser.close());
let pages = 0;

/** Views a model and hands the page to `use`. Any console error or request fails. */
export async function withPage(words, address, use) {
  const name = `page-${pages++}.html`;
  devs("view", ...words, "-o", name);
  const url = pathToFileURL(join(folder, name)).href;
  const page = await browser.newPage();
  const faults = [];
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on(
    "request",
    (request) => [url, "data:"].some((own) => request.url().startsWith(own)) || faults.push(request.url()),
  );
  try {
    await page.goto(url + address);
    await use(page);
  } finally {
    await page.close();
    assert.deepEqual(faults, []);
  }
}

export const textOf = (page, selector) => page.$eval(selector, (element) => element.textContent);

export const boxOf = (page, selector) => page.$eval(selector, (element) => element.getBoundingClientRect().toJSON());

export const countVisible = (page, selector) =>
  page.$$eval(selector, (all) => all.filter((element) => element.getBoundingClientRect().width > 0).length);

/** Follows a component by choosing it from the list. */
export async function follow(page, path) {
  const value = await page.$$eval("#follow option", (all, path) => all.find(({ text }) => text === path).value, path);
  await page.select("#follow", value);
}

/** The first card in the panel, as the cells of each variable's row. */
export const firstCard = (page) =>
  page.$eval(".card", (card) => {
    const rows = [...card.querySelectorAll("tbody tr")].map((row) => [...row.children].map((cell) => cell.textContent));
    return Object.fromEntries(rows.map(([name, ...values]) => [name, values]));
  });
