// Saving and printing what the library wrote.

import { byId, html } from "./dom.js";

/** @import { Format } from "./types.js" */

/** @type {Record<Format, string>} */
export const ENDINGS = {
  steps: "-instructions.txt",
  html: ".html",
  tikz: "-handout.tex",
  figure: "-figure.tex",
  cutouts: "-cutouts.svg",
  cards: ".cards",
};

/** Some browsers read a download only after asking where it goes. */
const KEPT_MS = 60_000;

/**
 * @param {string} title Its first words name the file.
 * @param {string} ending
 * @param {string} text
 */
export function save(title, ending, text) {
  const stem = (title.toLowerCase().match(/[\p{L}\p{N}]{1,20}/gu) ?? ["polycard"]).slice(0, 5).join("-");
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  html("a", { href, download: stem + ending }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEPT_MS);
}

/**
 * Prints the library's page, which on paper is the instructions. No script runs in its frame.
 * @param {string} srcdoc
 */
export function print(srcdoc) {
  const frame = html("iframe", { sandbox: "allow-same-origin allow-modals", srcdoc });
  frame.onload = () => frame.contentWindow?.print();
  byId("paper").replaceChildren(frame);
}
