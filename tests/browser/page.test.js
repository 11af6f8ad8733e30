// Plays the HTML page in a browser.

import assert from "node:assert/strict";

import { choose, clickThrough, pageTest, suits } from "./browser.js";
import { GRID, LOOPING_AND, PRODUCT, VOTES } from "./samples.js";

/** @typedef {import("playwright-core").Page} Page */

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
    if (pair % 5 === 0) await clickThrough(page);
    else await page.keyboard.press("End");
    assert.equal(await suits(page), row(2, a * b) + row(3, a * b));
    assert.equal(await page.textContent("#answer"), `f = ${(a * b) % 6}`);
  }
  assert.match((await page.textContent("#chart")) ?? "", /peak: 12 cards/);
});

const VOTE = ["circuits/vote.poly"];
pageTest("a vote opens with its rules and with valid votes", { args: VOTE }, async (page) => {
  assert.match(await page.innerText("h1"), /yes or no/);
  const votes = await Promise.all(
    (await page.locator("#inputs select").all()).map((vote) => vote.inputValue()),
  );
  assert.deepEqual(votes.slice(0, 5), ["1", "1", "0", "1", "1"]);
});

pageTest("an election is played in its own words", { args: ["circuits/election.poly"] }, async (page) => {
  assert.equal(await page.textContent("h1"), "Who wins the election?");
  assert.match(await page.innerText("#why"), /takes about \d+ minutes/);
  assert.deepEqual(await page.locator("#inputs select >> nth=0 >> option").allTextContents(), [
    "Ann",
    "Ben",
    "Cat",
  ]);
  await choose(page, [2, 0, 2, 1, 2]);
  assert.equal(await clickThrough(page), "The winner is Cat.");
  assert.equal(await suits(page), row(3, 2));
  await choose(page, [1, 1, 1, 1, 1], "#second-inputs");
  await page.click("#tally-play");
  await page.getByText("differ (the winner is Ann; the winner is Ben)").waitFor();
});

const VETO = ["-e", "input a, b, c, d in 0..1; reveal ok = a*b*c*(1 - d)"];
pageTest("the cards of a public answer lie in reading order", { args: VETO }, async (page) => {
  for (const d of [0, 1]) {
    await choose(page, [1, 1, 1, d]);
    await page.click("#end");
    assert.equal(await suits(page), row(2, 1 - d));
  }
});

const WIDE = ["-e", "f = a + b; g = a", "-n", "2^64", "--scheme", "binary"];
pageTest(
  "values up to 2^64 are exact, and others refused",
  { args: [...WIDE, "--max-cards", "500"] },
  async (page) => {
    await choose(page, [2n ** 64n - 1n, 2n ** 63n]);
    await page.click("#end");
    assert.equal(await page.textContent("#answer"), `f = ${2n ** 63n - 1n}, g = ${2n ** 64n - 1n}`);
    await choose(page, [2n ** 64n]);
    await page.keyboard.press("End");
    assert.match((await page.textContent("#input-error")) ?? "", /^a must be a whole number/);
    assert.equal(await page.textContent("#answer"), "");
  },
);

const TRICK = ["circuits/five-card-trick.cards"];
pageTest("the five-card trick is cut at random and shows a AND b", { args: TRICK }, async (page) => {
  for (const [a, b] of [
    [0, 0],
    [0, 1],
    [1, 0],
    [1, 1],
  ]) {
    await choose(page, [a, b]);
    assert.match((await clickThrough(page)) ?? "", new RegExp(` = ${a & b}$`));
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
  for (let step = 0; step < 8; step++) {
    tables.push(await suits(page));
    await page.keyboard.press("ArrowLeft");
  }
  for (const table of tables.reverse()) {
    await page.click("#next");
    assert.equal(await suits(page), table);
  }
});

pageTest("the players' view gives nothing away", { args: PRODUCT, moving: true }, async (page) => {
  const views = new Set();
  for (const values of [
    [0, 0],
    [1, 2],
    [5, 3],
    [4, 4],
    [2, 5],
    [3, 1],
  ]) {
    await choose(page, values);
    // The inputs, and the first shuffle.
    const seen = await page.evaluate(() => {
      return [1, 2].map(() => {
        document.getElementById("next")?.click();
        const effects = document.getAnimations().map(({ effect }) => effect);
        const motion = effects.map((effect) => effect instanceof KeyframeEffect && effect.getKeyframes());
        return { markup: document.getElementById("felt")?.innerHTML, motion };
      });
    });
    assert.ok(seen.every(({ motion }) => motion.length > 0));
    views.add(JSON.stringify(seen));
  }
  assert.equal(views.size, 1);
  assert.match(await page.innerText("#sentence"), /Shuffle/);
  assert.equal(await suits(page), "");
  await page.check("#see-through");
  assert.match(await suits(page), /^[♣♥]{10,12}$/);
});

pageTest("a click is one thing that people do, and each opening says why", { args: GRID }, async (page) => {
  /** @type {string[]} */
  const sentences = [];
  await clickThrough(page, async () => {
    sentences.push(await page.innerText("#sentence"));
    if (await page.textContent("#seen"))
      assert.match(await page.innerText("#why"), /whatever the secrets|Mixing hides/);
    assert.equal((await page.locator(".card.down").allTextContents()).join(""), "");
    assert.equal(await page.locator(".number").count(), 0);
  });
  const kinds = sentences.map(
    (sentence) => /lay|Shuffle|other way|Mix|rotate|These cards hold|of the answer/.exec(sentence)?.[0],
  );
  const cut = ["Shuffle", "rotate"];
  assert.deepEqual(kinds, [
    "lay",
    ...cut,
    "Mix",
    "Shuffle",
    "other way",
    "rotate",
    ...cut,
    "These cards hold",
    "of the answer",
  ]);
});

pageTest(
  "resting values are named piles, and places are numbered on request",
  { args: GRID },
  async (page) => {
    await page.fill("#position", "2");
    assert.deepEqual(await page.locator(".label.pile").allTextContents(), ["a mod 3", "b mod 3"]);
    assert.equal(await page.locator(".card.resting").count(), 6);
    await page.keyboard.press("n");
    assert.equal(await page.locator(".number").count(), 6);
    await page.fill("#position", "3");
    assert.deepEqual(
      (await page.locator(".label.name").allTextContents()).filter((name) => !name.includes("shuffled")),
      ["spent"],
    );
  },
);

pageTest(
  "a phone needs no sideways scrolling, and print has the steps",
  { args: PRODUCT, width: 340 },
  async (page) => {
    const overflows = (/** @type {Element[]} */ all) => all.some((one) => one.scrollWidth > one.clientWidth);
    await clickThrough(page, async () =>
      assert.equal(await page.locator("html, #felt").evaluateAll(overflows), false),
    );
    await page.emulateMedia({ media: "print" });
    assert.equal(await page.isVisible("#felt"), false);
    assert.ok(await page.isVisible("h1"));
    assert.ok(await page.locator(".matrix").last().isVisible());
  },
);

/**
 * What is wrong with the picture of the current click.
 * @param {Page} page
 * @param {number} smallest The least width of a card on the stage.
 */
function flaws(page, smallest) {
  return page.evaluate((smallest) => {
    const { steps } = JSON.parse(document.getElementById("protocol")?.textContent ?? "");
    const number = /(\d+) of/.exec(document.getElementById("counter")?.textContent ?? "")?.[1];
    const staged = [...document.querySelectorAll(".card.staged")].map((card) =>
      Number(card.getAttribute("data-slot")),
    );
    /** @type {number[]} */
    const active = number ? steps[Number(number) - 1].slots : staged;
    const faults = active.flatMap((slot) => {
      const card = document.querySelector(`.card.staged[data-slot="${slot}"]`);
      if (!card) return [`${slot} is not on the stage`];
      const { left, right, top, bottom, width } = card.getBoundingClientRect();
      // The middle of each side; outside the window, no element is found.
      const [x, y] = [(left + right) / 2, (top + bottom) / 2];
      const points = [
        [left + 1, y],
        [right - 1, y],
        [x, top + 1],
        [x, bottom - 1],
      ];
      const covered = points.some(([x, y]) => document.elementFromPoint(x, y) !== card);
      return [
        ...(covered ? [`${slot} is not wholly in view`] : []),
        ...(width < smallest ? [`${slot} is ${width} px wide`] : []),
      ];
    });
    const words = document.getElementById("narration");
    if (words && words.scrollHeight > words.clientHeight + 1) faults.push("the words are cut off");
    return active.length > 0 ? faults : ["no card is active"];
  }, smallest);
}

const LESSONS = {
  "the Z/6 product": { args: PRODUCT },
  "twelve votes": { args: ["-", "--lay", "late"], input: VOTES },
  "the five-card AND": { args: LOOPING_AND },
  "a sum in rows of 17": { args: ["-e", "a+b", "-n", "17", "--scheme", "onehot"] },
};
for (const [width, height, smallest] of [
  [1920, 1080, 60],
  [1366, 768, 40],
  [375, 667, 18],
]) {
  for (const [name, lesson] of Object.entries(LESSONS)) {
    pageTest(
      `${name}: every click is in view at ${width}×${height}`,
      { ...lesson, width, height },
      async (page) => {
        await clickThrough(page, async () =>
          assert.deepEqual(await flaws(page, smallest), [], await page.innerText("#counter")),
        );
        await page.goto(`${page.url()}#step-4`);
        await page.locator("#counter", { hasText: " of " }).waitFor();
        assert.deepEqual(await flaws(page, smallest), []);
      },
    );
  }
}

pageTest("a loop is played until it ends, with the right answer", { args: LOOPING_AND }, async (page) => {
  const lengths = new Set();
  // Fewer than half of all runs have any one length.
  for (let run = 0; run < 40; run++) {
    const [a, b] = [run & 1, (run >> 1) & 1];
    await choose(page, [a, b]);
    await page.keyboard.press("End");
    assert.equal(await page.textContent("#answer"), `f = ${a & b}`);
    lengths.add(await page.getAttribute("#position", "max"));
  }
  assert.ok(lengths.size > 1);
});

const RANGED = `polycard 2\ndeck 3 5\ninput die onehot(3..6) 0 1 2 3\ninput side 4 5 : CH=10 HC=20
output f onehot(3..6) 3 2 1 0\nturn 4 5\nresult g 4 5 : CH=1 HC=2\n`;
pageTest("an input is offered only its own values", { args: ["-"], input: RANGED }, async (page) => {
  assert.deepEqual(await page.locator("#inputs option").allTextContents(), ["3", "4", "5", "6", "10", "20"]);
  await choose(page, [4, 20]);
  assert.equal(await clickThrough(page), "f = 5, g = 2");
});

pageTest(
  "an ordinary pack shows no card twice",
  { args: [...PRODUCT, "--deck", "ordinary"] },
  async (page) => {
    await choose(page, [4, 5]);
    /** @type {string[]} */
    const pips = [];
    assert.equal(
      await clickThrough(
        page,
        async () => void pips.push(...(await page.locator(".card.up").allTextContents())),
      ),
      "f = 2",
    );
    assert.ok(pips.length > 10 && pips.every((pip) => /^(\d+|[AJQK])[♣♠♥♦]$/.test(pip)), `${pips}`);
    assert.equal(new Set(pips).size, pips.length);
  },
);

/**
 * The largest gap, in percentage points, between the two sides of the privacy view.
 * @param {Page} page
 * @param {number[][]} sides
 */
async function largestGap(page, sides) {
  await choose(page, sides[0], "#first-inputs");
  await choose(page, sides[1], "#second-inputs");
  await page.click("#tally-play");
  await page.locator("#tally-status", { hasText: "1,000 runs" }).waitFor();
  const shares = (await page.locator("#tally td").allTextContents()).map((text) => parseFloat(text));
  assert.ok(shares.length >= 4);
  return Math.max(...shares.map((share, at) => Math.abs(share - shares[at ^ 1])));
}

// A gap of 16 points is seven standard deviations.
pageTest("the privacy view shows even odds for a sound protocol", { args: PRODUCT }, async (page) => {
  assert.ok(
    (await largestGap(page, [
      [0, 0],
      [5, 3],
    ])) < 16,
  );
});

const BIASED = "polycard 2\nmodulus 2\ndeck 1 1\ninput a onehot 0 1\nshuffle 1/4 id | 3/4 (0 1)\nturn 0 1\n";
pageTest("the privacy view shows a leak", { args: ["-"], input: BIASED }, async (page) => {
  assert.ok(Math.abs((await largestGap(page, [[0], [1]])) - 50) < 16);
});

// Flipping every bit gives no value for one input in a million, which `compile` does not meet.
const CARDS = Array.from({ length: 40 }, (_, slot) => slot);
const FLIP = `polycard 1\nmodulus ${2 ** 20 - 1}\ndeck 20 20\ninput a binary ${CARDS.join(" ")}
output f binary ${CARDS.map((slot) => slot ^ 1).join(" ")}\n`;
pageTest("a protocol that goes wrong stops and says why", { args: ["-"], input: FLIP }, async (page) => {
  await choose(page, [0]);
  assert.equal(await clickThrough(page), `Step 2 fails. The cards of f, ${"HC".repeat(20)}, are no value.`);
});

const NAME = "</script><img>";
const MARKUP = `# ${NAME}\npolycard 1\nmodulus 2\ndeck 1 1\n# ${NAME}\ninput ${NAME} onehot 0 1\noutput ${NAME} onehot 1 0\n`;
pageTest("names and comments stay text", { args: ["-"], input: MARKUP }, async (page) => {
  await choose(page, [0]);
  assert.equal(await clickThrough(page), `${NAME} = 1`);
  assert.equal(await page.textContent("h1"), NAME);
  assert.equal(await page.locator("img").count(), 0);
});

/** @param {string} name */
const fromGallery = (name) => [`circuits/gallery/${name}.cards`];

pageTest("the equality of four bits is played", { args: fromGallery("equality") }, async (page) => {
  for (const bits of ["0000", "1111", "0010", "1011"]) {
    await choose(page, [...bits].map(Number));
    assert.equal(await clickThrough(page), `equal = ${Number(new Set(bits).size === 1)}`);
  }
});

const SANTA = [...fromGallery("secret-santa"), "--define", "n=3"];
pageTest("Secret Santa keeps its three piles apart to the end", { args: SANTA }, async (page) => {
  const answer = await clickThrough(page, async () => {
    const boxes = (/** @type {string} */ selector) =>
      page.locator(selector).evaluateAll((all) => all.map((it) => it.getBoundingClientRect().toJSON()));
    const cards = await boxes(".card.staged");
    const held = (await boxes(".outline")).map(({ left, right, top, bottom }) =>
      cards.filter(({ x, y }) => left < x && x < right && top < y && y < bottom),
    );
    assert.deepEqual(
      held.map((pile) => pile.length),
      [3, 3, 3],
    );
  });
  assert.match(answer ?? "", /^(to1 = 2, to2 = 3, to3 = 1|to1 = 3, to2 = 1, to3 = 2)$/);
});

for (const [name, lie] of Object.entries({ colouring: [1, 1, 1, 1, 1], sudoku: [1, 3, 1, 3, 2, 4, 4, 2] })) {
  const args = fromGallery(name);
  pageTest(`the ${name} opens with a true claim, and rejects a false one`, { args }, async (page) => {
    assert.equal(await clickThrough(page), "The proof is accepted.");
    await choose(page, lie);
    assert.equal(await clickThrough(page), "The proof is rejected.");
  });
}
