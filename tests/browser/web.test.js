// Uses the page of web/build.sh from its file, with no network, and holds it to the command.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { after, test } from "node:test";

import { launch, WEB_PAGE } from "./chromium.js";
import { BINARY, polycard } from "./samples.js";

/** @typedef {import("playwright-core").Page} Page */

const ELECTION = `# Who will be class captain?
input v1..v3 in {Ann, Ben, Cat}
reveal winner in {Ann, Ben, Cat} = argmax(count(Ann, v1..v3), count(Ben, v1..v3), count(Cat, v1..v3))`;

const PRODUCT = "modulus 6\nf = a*b + c";

/** It compiles for far longer than any test waits. */
const SLOW =
  "modulus 2^61-1\n" + Array.from({ length: 3000 }, (_, at) => `f${at} = (a${at} + b)^${at + 99}*c`).join("\n");

const browser = await launch();
after(() => browser.close());

/** @param {string} text */
const linkTo = (text) => `${WEB_PAGE}#circuit=${encodeURIComponent(text)}`;

/**
 * The page must raise no error, open no dialogue, and ask for nothing but itself and its own blobs.
 * @param {string} name
 * @param {{ address?: string, width?: number, height?: number }} setup
 * @param {(page: Page) => Promise<void>} body
 */
function webTest(name, { address = WEB_PAGE, width = 1280, height = 800 }, body) {
  test(name, { timeout: 300_000 }, async () => {
    const context = await browser.newContext({
      offline: true,
      viewport: { width, height },
      reducedMotion: "reduce",
      hasTouch: width < 600,
    });
    context.setDefaultTimeout(60_000);
    /** @type {string[]} */
    const events = [];
    context.on("weberror", (error) => events.push(error.error().message));
    context.on("dialog", (dialog) => (events.push(dialog.message()), dialog.dismiss()));
    context.on(
      "request",
      (request) =>
        request.url().startsWith(WEB_PAGE) || request.url().startsWith("blob:") || events.push(request.url()),
    );
    try {
      const page = await context.newPage();
      await page.goto(address);
      await page.waitForSelector(".cm-content");
      await body(page);
      assert.deepEqual(events, []);
    } finally {
      await context.close();
    }
  });
}

/**
 * @param {Page} page
 * @param {string[]} panels
 */
async function ready(page, ...panels) {
  for (const panel of panels) await page.waitForSelector(`#${panel}[data-state=ready]`);
}

/** @param {Page} page */
async function counts(page) {
  await ready(page, "cost");
  const count = async (/** @type {string} */ id) => Number((await page.textContent(id))?.replace(/\D/g, ""));
  return { cards: await count("#cards"), shuffles: await count("#shuffles") };
}

/**
 * @param {string[]} args
 * @param {string} [input]
 */
function countsOfCommand(args, input) {
  const { cards, shuffles } = JSON.parse(polycard(["compile", ...args, "--json"], input));
  return { cards, shuffles };
}

/** @param {Page} page */
async function verdict(page) {
  await ready(page, "verdict");
  return page.textContent("#verdict-words");
}

/** @param {Page} page */
const allFronts = (page) =>
  page.waitForFunction(() => document.querySelector("#plans[data-state=ready] #legend li:last-child:not(.awaited)"));

/**
 * @param {Page} page
 * @param {string} button
 */
async function download(page, button) {
  const [file] = await Promise.all([page.waitForEvent("download"), page.click(button)]);
  return { name: file.suggestedFilename(), text: readFileSync(await file.path(), "utf8") };
}

/** @param {Page} page */
const savedText = async (page) => (await download(page, "#save")).text;

/**
 * @param {Page} page
 * @param {string} name
 * @param {Buffer} buffer
 */
const openFile = (page, name, buffer) => page.setInputFiles("#file", { name, mimeType: "text/plain", buffer });

/**
 * Plays to the end with these secrets, and gives the answer in words.
 * @param {Page} page
 * @param {string[]} secrets
 */
async function play(page, secrets) {
  await ready(page, "player");
  const player = page.frameLocator("#stage iframe");
  await page.locator("#stage").scrollIntoViewIfNeeded();
  for (const [at, label] of secrets.entries()) await player.locator("#inputs select").nth(at).selectOption({ label });
  await player.locator("#next").focus();
  while ((await player.locator("#next").getAttribute("aria-disabled")) === "false")
    await page.keyboard.press("ArrowRight");
  return (await player.locator("#answer").textContent()) ?? "";
}

webTest("a circuit is typed, mended, planned, played, verified, downloaded and shared", {}, async (page) => {
  assert.deepEqual(await counts(page), { cards: 12, shuffles: 23 });
  await page.click("#new");
  await page.keyboard.type("modulus 6\nf = a*b + * c");
  await page.waitForSelector("#messages :text('Line 2, column 11')");
  assert.equal(await page.textContent(".cm-lintRange-error"), "*");
  assert.equal(await page.isVisible("#verdict"), false);
  await page.click("#messages :text('Go there')");
  for (const key of ["Delete", "Delete"]) await page.keyboard.press(key);
  assert.deepEqual(await counts(page), countsOfCommand(["-"], PRODUCT));
  assert.equal(await page.locator("#messages p, .cm-lintRange").count(), 0);

  await allFronts(page);
  for (const scheme of ["crt", "binary", "onehot", "compact"]) {
    const point = page.locator(`#plot .symbol.${scheme}`).first();
    assert.deepEqual((await point.textContent())?.match(/\d+/)?.map(Number), [
      countsOfCommand(["-", "--scheme", scheme, "--max-shuffles", "99999"], PRODUCT).cards,
    ]);
  }
  const point = page.locator("#plot .symbol.onehot").last();
  const [cards, shuffles] = (await point.textContent())?.match(/\d+/g) ?? [];
  await point.click({ force: true });
  const plan = ["-", "--scheme", "onehot", "--max-cards", `${cards}`, "--max-shuffles", shuffles];
  assert.deepEqual(await counts(page), { cards: Number(cards), shuffles: Number(shuffles) });
  assert.equal(await verdict(page), "ok: proved");
  assert.match(await play(page, ["4", "5", "3"]), /f (=|is) 5/);

  for (const format of ["steps", "cutouts", "html", "tikz", "figure", "cards"]) {
    const { text } = await download(page, `#save-${format}`);
    assert.equal(text, polycard(["compile", ...plan, "--format", format], PRODUCT), format);
  }

  await page.click("#share");
  await page.waitForSelector("#text-notice:has-text('link')");
  const shared = await page.context().newPage();
  await shared.goto(page.url());
  assert.deepEqual(await counts(shared), await counts(page));
  assert.equal(await savedText(shared), PRODUCT);
});

webTest("every example has the command's counts and verdict", {}, async (page) => {
  const paths = readdirSync("circuits", { recursive: true, encoding: "utf8" }).filter((path) =>
    /\.(poly|cards)$/.test(path),
  );
  assert.equal(await page.locator("#example optgroup option").count(), paths.length);
  for (const path of paths) {
    await page.selectOption("#example", path);
    const shown = {
      ...(await counts(page)),
      verdict: await verdict(page),
      proved: await page.locator("#proved li").allTextContents(),
    };
    const args = ["verify", `circuits/${path}`, ...((await page.isChecked("#late")) ? ["--lay", "late"] : [])];
    const { cards, shuffles, proved } = JSON.parse(polycard([...args, "--json"]));
    assert.deepEqual(shown, { cards, shuffles, verdict: /^verdict +(.*)/.exec(polycard(args))?.[1], proved }, path);
    await ready(page, "player");
  }
});

webTest("each option does what the command's flag does", { address: linkTo("modulus 2; a*b*c + d") }, async (page) => {
  const text = "modulus 2; a*b*c + d";
  await page.click("#more-options summary");
  for (const [id, ...flags] of [
    ["late", "--lay", "late"],
    ["ordinary", "--deck", "ordinary"],
    ["reveal", "--reveal"],
    ["loops", "--loops"],
  ]) {
    await page.check(`#${id}`);
    await ready(page, "files");
    assert.equal(
      (await download(page, "#save-steps")).text,
      polycard(["compile", "-", ...flags, "--format", "steps"], text),
      id,
    );
    assert.ok(page.url().endsWith(`&${id}=1`));
    await page.uncheck(`#${id}`);
  }
  await page.fill("#modulus", "2^2+1");
  assert.deepEqual(await counts(page), countsOfCommand(["-", "-n", "5"], text));
  await page.fill("#modulus", "1");
  await page.waitForSelector("#messages .error:has-text('modulus')");
});

webTest(
  "an election goes from an empty editor to printed instructions, on a phone",
  { width: 360, height: 740 },
  async (page) => {
    await page.tap("#new");
    await page.keyboard.insertText(ELECTION);
    await ready(page, "cost");
    assert.equal(await page.textContent("#title"), "Who will be class captain?");
    assert.match((await page.textContent("#time")) ?? "", /minutes|hour/);
    await allFronts(page);
    const usual = await counts(page);
    await page.tap("#fewest-shuffles");
    assert.ok((await counts(page)).shuffles < usual.shuffles);
    assert.equal(await verdict(page), "ok: proved");
    assert.match(await play(page, ["Cat", "Ann", "Cat"]), /winner is Cat/);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);

    // A headless browser has no dialogue for printing, so the frame's `print` notes what it would show.
    await page.locator("#paper").evaluate((holder) =>
      holder.addEventListener(
        "load",
        ({ target }) => {
          const paper = /** @type {Window} */ (/** @type {HTMLIFrameElement} */ (target).contentWindow);
          paper.print = () => holder.setAttribute("data-printed", paper.document.body.innerText);
        },
        { capture: true },
      ),
    );
    await page.press("#print", "Enter");
    assert.match(
      `${await page.getAttribute("#paper[data-printed]", "data-printed")}`,
      /^\s*Who will be class captain\?.*\b1\..*Ann.*Ben.*Cat/s,
    );
  },
);

webTest(
  "a protocol of over an hour offers the quicker plan that its instructions name",
  { address: linkTo(ELECTION.replaceAll("v3", "v7")) },
  async (page) => {
    await page.waitForSelector("#offer");
    const offer = `${await page.textContent("#quicker")}`;
    assert.ok(
      (await download(page, "#save-steps")).text.replace(/\s+/g, " ").includes(`A quicker plan takes ${offer}`),
      offer,
    );
    await page.click("#use-quicker");
    const { cards, shuffles } = await counts(page);
    assert.equal(`${await page.textContent("#time")}, with ${cards} cards and ${shuffles} shuffles`, offer);
  },
);

webTest(
  "the keyboard alone leads from the text to a plan, a download and the player",
  { address: linkTo(PRODUCT) },
  async (page) => {
    const usual = await counts(page);
    await allFronts(page);
    const tabTo = async (/** @type {string} */ selector) => {
      for (
        let presses = 0;
        !(await page.evaluate((own) => document.activeElement?.matches(own), selector));
        presses++
      ) {
        assert.ok(presses < 20, `Tab does not lead to ${selector}`);
        await page.keyboard.press("Tab");
      }
    };
    await tabTo(".cm-content");
    await tabTo("#plan");
    await page.keyboard.press("ArrowDown");
    assert.notDeepEqual(await counts(page), usual);
    await ready(page, "player");
    await tabTo("#save-steps");
    await Promise.all([page.waitForEvent("download"), page.keyboard.press("Enter")]);
    await tabTo("#stage iframe");
    await page.keyboard.press("Tab");
    await page.frameLocator("#stage iframe").locator("#end").press("Enter");
    await page.frameLocator("#stage iframe").locator("#answer:has-text('f')").waitFor();
    await page.frameLocator("#stage iframe").locator("a[href='#privacy']").press("Enter");
    await page.frameLocator("#stage iframe").locator("#privacy:target").waitFor();
  },
);

const MARKUP = `</script></title><img src=x onerror="alert(1)"><script>alert(2)</script>`;

webTest("text from a link stays text", { address: linkTo(`# ${MARKUP}\nmodulus 2; a*b`) }, async (page) => {
  await ready(page, "cost", "player");
  assert.equal(await page.textContent("#title"), MARKUP);
  assert.equal(await page.frameLocator("#stage iframe").locator("h1").textContent(), MARKUP);
  await page.goto(linkTo("polycard 2\nmodulus 2\ndeck CH\n<img/src=x/onerror=alert(3)>"));
  await page.waitForSelector("#messages :text('<img/src')");
  for (const frame of page.frames()) assert.equal(await frame.locator("img[src]").count(), 0);
});

webTest("a link that was written by hand loses nothing", {}, async (page) => {
  for (const [fragment, text] of [
    ["modulus%206;a+b&late=1", "modulus 6;a+b"],
    ["a%%203&other=1", "a% 3&other=1"],
    ["%23%20Zo%C3%AB%20%C3", "# Zoë \ufffd"],
  ]) {
    await page.goto(`${WEB_PAGE}#circuit=${fragment}`);
    assert.equal(await savedText(page), text);
  }
  await page.goto(`${linkTo(PRODUCT)}&plan=crt-3-1`);
  await page.waitForSelector("#cost .reason:has-text('no protocol was found within 3 cards')");
  await page.click("#usual-plan");
  assert.deepEqual(await counts(page), countsOfCommand(["-"], PRODUCT));
});

webTest("a leaking file fails at its line, as it does for the command", {}, async (page) => {
  const text = readFileSync("circuits/mizuki-sone-and.cards", "utf8").replace(/^shift.*\n/m, "");
  await openFile(page, "leak.cards", Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le"));
  await page.waitForSelector("#verdict[data-state=ready][data-outcome=failed]");
  const { fault } = JSON.parse(spawnSync(BINARY, ["verify", "-", "--json"], { input: text, encoding: "utf8" }).stdout);
  assert.equal(await page.textContent("#verdict-notes"), fault.replace("line", "Line"));
  assert.equal(await page.textContent(".cm-lintRange-error"), text.split("\n")[parseInt(fault.slice(5)) - 1]);
  assert.equal(await savedText(page), text);
  await page.goBack();
  await page.waitForSelector("#options");
  assert.deepEqual(await counts(page), { cards: 12, shuffles: 23 });
});

webTest("a file that is no text leaves the page as it was", {}, async (page) => {
  const text = await savedText(page);
  for (const [name, bytes] of Object.entries({ "empty.poly": [], "photo.png": [0x89, 0x50, 0x4e, 0x47, 0, 0, 0] })) {
    await openFile(page, name, Buffer.from(bytes));
    await page.waitForSelector(`#text-notice:has-text('${name}')`);
  }
  assert.equal(await savedText(page), text);
  assert.equal(await verdict(page), "ok: proved");
});

webTest("long work shows its progress and stops, and a text too long for a link is kept", {}, async (page) => {
  await openFile(page, "slow.poly", Buffer.from(SLOW));
  await page.waitForSelector("#doing:has-text('Compiling (1 s)')");
  await page.click("#stop");
  await page.waitForSelector("#working", { state: "hidden" });
  assert.equal(await page.locator("[data-state=ready], [data-state=stale]").count(), 0);
  await page.click("#share");
  await page.waitForSelector("#text-notice:has-text('too long for a link')");
  await page.reload();
  await page.waitForSelector(".cm-content");
  assert.equal(await savedText(page), SLOW);
  await page.selectOption("#example", "class-vote.poly");
  assert.deepEqual(await counts(page), { cards: 12, shuffles: 23 });
});

webTest("a protocol too large to draw keeps its counts", { address: linkTo("modulus 2^32; a*b") }, async (page) => {
  await page.waitForSelector("#player .reason:has-text('too large to draw')");
  assert.deepEqual(await counts(page), countsOfCommand(["-e", "modulus 2^32; a*b"]));
  await page.click("#save-figure");
  await page.waitForSelector("#file-notice:has-text('too large to draw')");
});

const HUGE = "modulus 131071; sum(a1..a120)";

webTest(
  "past the browser's memory there is a message, and the text stays",
  { address: `${linkTo(HUGE)}&plan=onehot-16000000-119` },
  async (page) => {
    await page.click("#save-cards");
    await page.waitForSelector("#file-notice:has-text('more memory than polycard has in a browser')");
    assert.equal(await savedText(page), HUGE);
    await page.selectOption("#example", "class-vote.poly");
    assert.deepEqual(await counts(page), { cards: 12, shuffles: 23 });
  },
);
