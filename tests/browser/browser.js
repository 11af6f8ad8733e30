// Opens compiled pages in headless Chromium.

import assert from "node:assert/strict";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";

import { launch } from "./chromium.js";
import { polycard } from "./samples.js";

/** @typedef {import("playwright-core").Page} Page */

const folder = mkdtempSync(join(tmpdir(), "polycard-"));
const browser = await launch();
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

/**
 * Tries a compiled page offline. It must raise no error and ask for nothing but itself.
 * @param {string} name
 * @param {{ args: string[], input?: string, width?: number, height?: number, moving?: boolean }} setup
 * @param {(page: Page) => Promise<void>} body
 */
export function pageTest(name, { args, input, width = 1100, height = 800, moving = false }, body) {
  test(name, async () => {
    const file = join(folder, "page.html");
    polycard(["compile", ...args, "-o", file], input);
    const page = await browser.newPage({
      offline: true,
      viewport: { width, height },
      reducedMotion: moving ? "no-preference" : "reduce",
    });
    /** @type {string[]} */
    const events = [];
    page.on("pageerror", (error) => events.push(error.message));
    page.on("console", (message) => events.push(message.text()));
    page.on("request", (request) => events.push(request.url()));
    await page.goto(pathToFileURL(file).href);
    await body(page);
    assert.deepEqual(events, [pathToFileURL(file).href]);
    await page.close();
  });
}

/**
 * @param {Page} page
 * @param {(number | bigint)[]} values
 */
export async function choose(page, values, group = "#inputs") {
  for (const [at, value] of values.entries()) {
    const field = page.locator(`${group} :is(select, input)`).nth(at);
    const isMenu = await field.evaluate((element) => element.tagName === "SELECT");
    await (isMenu ? field.selectOption(`${value}`) : field.fill(`${value}`));
    await field.blur();
  }
}

/**
 * The suits that show on the table, in reading order on the screen.
 * @param {Page} page
 */
export function suits(page) {
  return page.locator(".card[data-slot]:not(.down)").evaluateAll((cards) =>
    cards
      .map((card) => ({ suit: card.textContent, box: card.getBoundingClientRect() }))
      .sort((a, b) => a.box.y - b.box.y || a.box.x - b.box.x)
      .map(({ suit }) => suit)
      .join(""),
  );
}

/**
 * Clicks to the end by keyboard, and returns the answer in words.
 * @param {Page} page
 * @param {() => Promise<void>} [check] Is called after each click.
 */
export async function clickThrough(page, check) {
  while ((await page.getAttribute("#next", "aria-disabled")) === "false") {
    await page.keyboard.press("ArrowRight");
    await check?.();
  }
  return page.textContent("#answer");
}
