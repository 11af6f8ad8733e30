// How long the page takes from being opened to showing the class vote's cost, each time in a new
// browser with nothing cached. The yardstick is an empty page. Run web/build.sh first.

import { mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { pathToFileURL } from "node:url";

import { launch, WEB_PAGE } from "../tests/browser/chromium.js";

const RUNS = 9;

/** A browser that has only just started is still busy with itself. */
const WAITS_MS = { running: 1500, starting: 0 };

/**
 * The milliseconds, by the page's own clock, until its cost is ready to be drawn.
 * @param {string} address
 * @param {number} wait
 */
async function opening(address, wait) {
  const browser = await launch();
  const page = await browser.newPage({ offline: true });
  await setTimeout(wait);
  await page.goto(address, { waitUntil: "commit" });
  const shown = await page.waitForFunction(
    () => document.getElementById("cards")?.textContent === "12 cards" && performance.now(),
  );
  const time = Math.round(Number(await shown.jsonValue()));
  await browser.close();
  return time;
}

const folder = mkdtempSync(join(tmpdir(), "polycard-"));
writeFileSync(join(folder, "empty.html"), "<!doctype html><p id=cards>12 cards</p>");
console.log(`${statSync(new URL(WEB_PAGE)).size} bytes; medians of ${RUNS} runs`);
for (const [state, wait] of Object.entries(WAITS_MS)) {
  const [page, empty] = [/** @type {number[]} */ ([]), /** @type {number[]} */ ([])];
  for (let run = 0; run < RUNS; run++) {
    page.push(await opening(WEB_PAGE, wait));
    empty.push(await opening(pathToFileURL(join(folder, "empty.html")).href, wait));
  }
  const [own, yardstick] = [page, empty].map((times) => times.sort((a, b) => a - b)[RUNS >> 1]);
  const ratio = (own / yardstick).toFixed(1);
  console.log(
    `browser ${state}: class vote ${own} ms (${page[0]} to ${page.at(-1)}), empty page ${yardstick} ms, ratio ${ratio}`,
  );
}
rmSync(folder, { recursive: true });
