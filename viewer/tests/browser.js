// Makes pages with the program that DEVS names, and opens them in the Chromium on the path.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

export const folder = mkdtempSync(join(tmpdir(), "devs-view-"));
process.on("exit", () => rmSync(folder, { recursive: true }));

export function devs(...words) {
  return spawnSync(process.env.DEVS, words, { cwd: folder, encoding: "utf8", maxBuffer: Infinity });
}

export function launch() {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const executablePath = process.env.PATH.split(delimiter)
    .flatMap((path) => names.map((name) => join(path, name)))
    .find(existsSync);
  assert(executablePath, "Chromium is not on the path");
  return chromium.launch({ executablePath });
}

/** Views a model and hands the page to `use`. Any console error or request fails. */
export async function withPage(browser, words, use, address = "") {
  rmSync(join(folder, "page.html"), { force: true });
  devs("view", ...words, "-o", "page.html");
  const url = pathToFileURL(join(folder, "page.html")).href;
  const page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
  const faults = [];
  page.setDefaultTimeout(10_000);
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("request", (request) => request.url().startsWith(url) || faults.push(request.url()));
  try {
    await page.goto(url + address);
    await use(page);
  } finally {
    await page.close();
    assert.deepEqual(faults, []);
  }
}
