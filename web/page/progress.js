// The bar that says what is being worked on and for how long, with the button that stops it.

import { byId } from "./dom.js";

/** Quicker work shows no bar, which would only flicker. */
const PATIENCE_MS = 400;

/** @type {Set<{ doing: string, since: number }>} */
const running = new Set();

function draw() {
  const seconds = (/** @type {number} */ since) => Math.floor((performance.now() - since) / 1000);
  const slow = [...running].filter(({ since }) => performance.now() - since >= PATIENCE_MS);
  byId("working").hidden = slow.length === 0;
  byId("doing").textContent = slow.map(({ doing, since }) => `${doing} (${seconds(since)} s)`).join(" · ");
}

/**
 * @template T
 * @param {string} doing
 * @param {Promise<T>} work
 */
export async function watched(doing, work) {
  const entry = { doing, since: performance.now() };
  const timer = setInterval(draw, PATIENCE_MS / 2);
  running.add(entry);
  try {
    return await work;
  } finally {
    clearInterval(timer);
    running.delete(entry);
    draw();
  }
}
