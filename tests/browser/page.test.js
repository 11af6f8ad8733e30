// Plays the HTML page in headless Chromium. POLYCARD names the binary, and CHROMIUM the browser.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";

import { chromium } from "playwright-core";

/** @typedef {import("playwright-core").Page} Page */

const PRODUCT = ["-e", "a*b", "-n", "6"];
const polycard = process.env.POLYCARD ?? "target/debug/polycard";
const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
const folder = mkdtempSync(join(tmpdir(), "polycard-"));
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? onPath.find((path) => existsSync(path)),
  args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"],
});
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
function pageTest(name, { args, input, width = 1100, height = 800, moving = false }, body) {
  test(name, async () => {
    const file = join(folder, "page.html");
    execFileSync(polycard, ["compile", ...args, "-o", file], { input, stdio: "pipe" });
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
async function choose(page, values) {
  for (const [at, value] of values.entries()) {
    const field = page.locator("#inputs :is(select, input)").nth(at);
    const isMenu = await field.evaluate((element) => element.tagName === "SELECT");
    await (isMenu ? field.selectOption(`${value}`) : field.fill(`${value}`));
    await field.blur();
  }
}

/**
 * The suits that show on the table, in reading order on the screen.
 * @param {Page} page
 */
function suits(page) {
  return page.locator(".card[data-slot]:not(.down)").evaluateAll((cards) =>
    cards
      .map((card) => ({ suit: card.textContent, box: card.getBoundingClientRect() }))
      .sort((a, b) => a.box.y - b.box.y || a.box.x - b.box.x)
      .map(({ suit }) => suit)
      .join(""),
  );
}

/**
 * Steps to the end by keyboard, and returns the answer in words.
 * @param {Page} page
 */
async function stepThrough(page) {
  const steps = await page.locator(".step").count();
  for (let step = 0; step <= steps; step++) await page.keyboard.press("ArrowRight");
  return page.textContent("#answer");
}

/**
 * @param {number} size
 * @param {number} value
 */
function row(size, value) {
  return "♥".repeat(value % size) + "♣" + "♥".repeat(size - 1 - (value % size));
}

pageTest("the 12-card product ends in the right cards", { args: PRODUCT }, async (page) => {
  for (let pair = 0; pair < 36; pair++) {
    const [a, b] = [pair % 6, Math.floor(pair / 6)];
    await choose(page, [a, b]);
    if (pair % 5 === 0) await stepThrough(page);
    else await page.keyboard.press("End");
    assert.equal(await suits(page), row(2, a * b) + row(3, a * b));
    assert.equal(await page.textContent("#answer"), `f = ${(a * b) % 6}`);
  }
  assert.match((await page.textContent("#chart")) ?? "", /peak: 12 cards/);
});

const VOTE = ["circuits/vote.poly"];
pageTest("a vote opens with its rules and with valid votes", { args: VOTE }, async (page) => {
  assert.match(await page.innerText("h1 + p"), /vote 1 for yes or 0 for no/);
  const votes = await Promise.all((await page.locator("#inputs select").all()).map((vote) => vote.inputValue()));
  assert.deepEqual(votes, ["1", "1", "0", "1", "1"]);
});

const WIDE = ["-e", "f = a + b; g = a", "-n", "2^64", "--scheme", "binary"];
pageTest("values up to 2^64 are exact, and others refused", { args: [...WIDE, "--max-cards", "500"] }, async (page) => {
  await choose(page, [2n ** 64n - 1n, 2n ** 63n]);
  await page.click("#end");
  assert.equal(await page.textContent("#answer"), `f = ${2n ** 63n - 1n}, g = ${2n ** 64n - 1n}`);
  await choose(page, [2n ** 64n]);
  await page.keyboard.press("End");
  assert.match((await page.textContent("#input-error")) ?? "", /^a must be a whole number/);
  assert.equal(await page.textContent("#answer"), "");
});

const TRICK = ["circuits/five-card-trick.cards"];
pageTest("the five-card trick is cut at random and shows a AND b", { args: TRICK }, async (page) => {
  for (const [a, b] of [[0, 0], [0, 1], [1, 0], [1, 1]]) {
    await choose(page, [a, b]);
    assert.match((await stepThrough(page)) ?? "", new RegExp(` = ${a & b}$`));
    const cards = await suits(page);
    assert.equal(/♣♣♣|♥♥♥/.test(cards + cards), a + b === 2, cards);
  }
  // A fair cut misses one of five outcomes in 150 runs less than once in 10^13 times.
  const seen = new Set();
  for (let run = 0; run < 150 && seen.size < 5; run++) {
    await page.click("#restart");
    await page.keyboard.press("End");
    seen.add(await suits(page));
  }
  assert.equal(seen.size, 5);
});

pageTest("Play reaches the end, and Back keeps the shuffles", { args: PRODUCT }, async (page) => {
  await page.clock.install();
  await choose(page, [4, 5]);
  await page.keyboard.press("p");
  await page.clock.runFor(100_000);
  assert.equal(await page.textContent("#answer"), "f = 2");
  await page.keyboard.press("s");
  const tables = [];
  for (let step = 0; step < 15; step++) {
    tables.push(await suits(page));
    await page.keyboard.press("ArrowLeft");
  }
  for (const table of tables.reverse()) {
    await page.click("#next");
    assert.equal(await suits(page), table);
  }
});

pageTest("the players' view gives nothing away", { args: PRODUCT, moving: true }, async (page) => {
  const firstTurn = await page.locator(".step", { hasText: "Turn over" }).first().locator("a").innerText();
  const views = new Set();
  for (const values of [[0, 0], [1, 2], [5, 3], [4, 4], [2, 5], [3, 1]]) {
    await choose(page, values);
    const seen = await page.evaluate((steps) => {
      return Array.from({ length: steps }, () => {
        document.getElementById("next")?.click();
        const effects = document.getAnimations().map(({ effect }) => effect);
        const motion = effects.map((effect) => effect instanceof KeyframeEffect && effect.getKeyframes());
        return { markup: document.getElementById("table")?.innerHTML, motion };
      });
    }, parseInt(firstTurn) - 1);
    assert.ok(seen.every(({ motion }) => motion.length > 0));
    views.add(JSON.stringify(seen));
  }
  assert.equal(views.size, 1);
  assert.equal(await suits(page), "");
  await page.check("#see-through");
  assert.match(await suits(page), /^[♣♥]{10,12}$/);
});

pageTest("a phone needs no sideways scrolling, and print has the steps", { args: PRODUCT, width: 340 }, async (page) => {
  const overflows = (/** @type {Element[]} */ all) => all.some((one) => one.scrollWidth > one.clientWidth);
  while (!(await page.textContent("#answer"))) {
    await page.click("#next");
    assert.equal(await page.locator("html, .felt").evaluateAll(overflows), false);
  }
  await page.emulateMedia({ media: "print" });
  assert.equal(await page.isVisible("#player"), false);
  assert.ok(await page.locator(".matrix").last().isVisible());
});

/**
 * The cards of the step that are off the screen or under the controls.
 * @param {Page} page
 */
function hiddenCards(page) {
  return page.evaluate(() => {
    const { steps } = JSON.parse(document.getElementById("protocol")?.textContent ?? "");
    const position = Number(document.querySelector("#position")?.ariaValueText?.match(/\d+/));
    /** @type {number[]} */
    const slots = steps[position - 1].slots;
    const top = document.getElementById("console")?.getBoundingClientRect().bottom ?? 0;
    return slots.filter((slot) => {
      const box = document.querySelector(`.card[data-slot="${slot}"]`)?.getBoundingClientRect();
      return box && (box.top < top || box.bottom > innerHeight || box.right > innerWidth);
    });
  });
}

for (const args of [VOTE, ["-e", "a+b", "-n", "17", "--scheme", "onehot"]]) {
  pageTest(`a phone shows each step's cards: ${args.join(" ")}`, { args, width: 375, height: 667 }, async (page) => {
    const steps = await page.locator(".step").count();
    for (let step = 1; step <= steps; step++) {
      await page.keyboard.press("ArrowRight");
      assert.deepEqual(await hiddenCards(page), [], `step ${step}`);
    }
    await page.goto(`${page.url()}#step-4`);
    await page.getByText("Step 4 of").waitFor();
    assert.deepEqual(await hiddenCards(page), []);
  });
}

pageTest("a phone shows the matrix that cards go back from", { args: VOTE, width: 375, height: 667 }, async (page) => {
  await page.fill("#position", "9");
  assert.match(await page.innerText("#sentence"), /Move each remaining card/);
  const lastSpot = await page.locator(".spot").last().boundingBox();
  assert.ok(lastSpot && lastSpot.y + lastSpot.height < 667);
});

pageTest("cards are named where that is true, and empty piles keep their suits", { args: PRODUCT }, async (page) => {
  const goTo = (/** @type {number} */ step) => page.fill("#position", `${step}`);
  const label = (/** @type {number} */ slot) => page.getAttribute(`.card[data-slot="${slot}"]`, "aria-label");
  await goTo(3);
  assert.deepEqual(await page.locator(".spot.suit").allTextContents(), ["♣", "♥"]);
  await goTo(11);
  assert.equal(await label(2), "number 2: face-down card, card 0 of a mod 3");
  assert.equal(await label(3), "number 3: face-down card, from a mod 3");
  assert.equal(await label(5), "number 5: face-down card");
  assert.equal(await label(11), "number 11: face-down card, card 1 of a*b mod 2");
  assert.equal(await page.locator(".name", { hasText: "a*b" }).count(), 2);
});

// Flipping every bit gives no value for one input in a million, which `compile` does not meet.
const CARDS = Array.from({ length: 40 }, (_, slot) => slot);
const FLIP = `polycard 1\nmodulus ${2 ** 20 - 1}\ndeck 20 20\ninput a binary ${CARDS.join(" ")}
output f binary ${CARDS.map((slot) => slot ^ 1).join(" ")}\n`;
pageTest("a protocol that goes wrong stops and says why", { args: ["-"], input: FLIP }, async (page) => {
  await choose(page, [0]);
  assert.equal(await stepThrough(page), `Step 2 fails. The cards of f, ${"♥♣".repeat(20)}, are no value.`);
});

const NAME = "</script><img>";
const MARKUP = `# ${NAME}\npolycard 1\nmodulus 2\ndeck 1 1\n# ${NAME}\ninput ${NAME} onehot 0 1\noutput ${NAME} onehot 1 0\n`;
pageTest("names and comments stay text", { args: ["-"], input: MARKUP }, async (page) => {
  await choose(page, [0]);
  assert.equal(await stepThrough(page), `${NAME} = 1`);
  assert.equal(await page.textContent("h1"), NAME);
  assert.equal(await page.locator("img").count(), 0);
});
