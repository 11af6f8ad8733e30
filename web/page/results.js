// The cost, the verdict and the player, each in its panel.

import { byId, counted, html, placed } from "./dom.js";

/** @import { Quicker, Summary, Verdict } from "./types.js" */
/** @typedef {"cost" | "plans" | "verdict" | "files" | "player"} Panel */

const HOUR = 3600;

/**
 * A panel that is `stale` still shows the results of an earlier worksheet, dimmed and out of reach. One
 * that is `empty` shows only its reason, and with none is hidden.
 * @param {Panel} id
 * @param {"ready" | "stale" | "empty"} state
 */
export function setPanel(id, state, reason = "") {
  const panel = byId(id);
  // Only results can go stale.
  if (state === "stale" && (panel.dataset.state ?? "empty") === "empty") state = "empty";
  panel.dataset.state = state;
  panel.hidden = state === "empty" && !reason;
  for (const part of panel.querySelectorAll(":scope > .result")) part.toggleAttribute("inert", state !== "ready");
  for (const part of panel.querySelectorAll(":scope > .reason")) part.textContent = reason;
}

/** @param {Summary} summary */
export function showCost({ title, scheme, cards, clubs, hearts, others, shuffles, varyingShuffles, time, seconds }) {
  const faces = [
    [clubs, "♣"],
    [hearts, "♥"],
    [others, "of other faces"],
  ].filter(([count]) => count);
  const details = [
    faces.length ? `The cards are ${new Intl.ListFormat("en").format(faces.map((face) => face.join(" ")))}.` : "",
  ];
  if (varyingShuffles) details.push(`Shuffles: ${varyingShuffles}.`);
  document.title = `${title} · polycard`;
  byId("title").textContent = title;
  byId("cards").textContent = counted(cards, "card");
  byId("shuffles").textContent = (varyingShuffles ? "about " : "") + counted(shuffles, "shuffle");
  byId("time").textContent = time;
  byId("details").textContent = details.join(" ");
  byId("too-long").hidden = !scheme || seconds <= HOUR;
  byId("offer").hidden = true;
}

/**
 * @param {Quicker} quicker
 * @param {() => void} onPick
 */
export function showQuicker({ plan, time }, onPick) {
  byId("quicker").textContent = `${time}, with ${counted(plan.cards, "card")} and ${counted(plan.shuffles, "shuffle")}`;
  byId("use-quicker").onclick = onPick;
  byId("offer").hidden = false;
}

/**
 * @param {Verdict} verdict
 * @param {boolean} isCircuit A file may claim less than its reader hopes, so what was proved is shown.
 */
export function showVerdict({ verdict, isProved, method, fault, proved, tried, warnings, listing }, isCircuit) {
  byId("question").textContent = isCircuit
    ? "Does it do as the text says, and keep the secrets?"
    : "The verdict on this file:";
  byId("proof").toggleAttribute("open", !isCircuit);
  byId("verdict").dataset.outcome = fault ? "failed" : isProved ? "proved" : "tried";
  byId("verdict-words").textContent = verdict;
  byId("verdict-notes").replaceChildren(
    ...(fault ? [html("p", { class: "notice error" }, placed(fault))] : []),
    ...tried.map((claim) => html("p", { class: "notice warning" }, `Only tried: ${claim}`)),
    ...warnings.map((warning) => html("p", { class: "notice warning" }, placed(warning))),
  );
  byId("proof").hidden = proved.length === 0;
  byId("method").textContent = method;
  byId("proved").replaceChildren(...proved.map((claim) => html("li", {}, claim)));
  byId("listing").textContent = listing;
}

/**
 * Shows the library's own page. Its frame is sandboxed, so that it cannot reach this one.
 * @param {string} page
 */
export function showPlayer(page) {
  // Without a base of its own, its links to its steps would load this page into the frame.
  const srcdoc = page.replace("<head>", '<head><base href="about:srcdoc">');
  // A new frame adds nothing to the tab's history, as loading into the old one would.
  byId("stage").replaceChildren(
    html("iframe", { title: "The player, then the instructions", sandbox: "allow-scripts", srcdoc }),
  );
}
