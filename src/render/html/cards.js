// Plays a protocol on cards. It knows no polynomial: answers are read from the table.
/* exported play */

/**
 * @typedef {{ name: string, binary: boolean, rows: number[], rowNames: string[] }} Port
 * @typedef {{ rows: (number | null)[][], grid: [number, number] | null }} Scene
 * @typedef {{ action: "input" | "output" | "result", port: number }
 *   | { action: "place", faces: string }
 *   | { action: "shift" | "align", piles: number, byRows: boolean }
 *   | { action: "turn" | "free" | "discard" }} Action
 * @typedef {{ tag: string, row: string, note: string | null }} Name A row of a commitment.
 * @typedef {[name: number, position: number | null]} Label A shuffled card has no position.
 * @typedef {Action & {
 *   slots: number[], scene: number | null, clears: boolean, operation: string, text: string,
 *   relabelled: [slot: number, label: Label | null][]
 * }} Step
 * @typedef {object} Protocol
 * @property {string} modulus
 * @property {number} clubs
 * @property {number} hearts
 * @property {number} places
 * @property {Port[]} inputs
 * @property {Port[]} outputs
 * @property {{ name: string, meanings: [string, string][] }[]} results
 * @property {Scene[]} scenes
 * @property {Name[]} names
 * @property {Step[]} steps
 *
 * @typedef {Readonly<{ suit: string, up: boolean }>} Card
 * @typedef {object} Moment The table after a step.
 * @property {(Card | null)[]} cards By place.
 * @property {(Label | null)[]} labels By place. They follow from the steps, never from the cards.
 * @property {number} clubs
 * @property {number} hearts
 * @property {number} rotation The pile that the step brought to the front.
 * @property {string} remark What everyone learnt in the step.
 * @typedef {object} Run
 * @property {Moment[]} moments Before the first step, after each, and with the outputs turned over.
 * @property {string[]} answers Such as "f = 2".
 * @property {string} fault Why the run stopped early, if it did.
 */

const CLUB = "♣";
const HEART = "♥";

/** A hand-written protocol has gone wrong in play. */
class Fault extends Error {}

/**
 * Exactly uniform, by rejection.
 * @param {number} bound
 */
function randomBelow(bound) {
  for (;;) {
    const [word] = crypto.getRandomValues(new Uint32Array(1));
    if (word < 2 ** 32 - (2 ** 32 % bound)) return word % bound;
  }
}

/**
 * @param {Port} port
 * @param {bigint} value
 */
function encode(port, value) {
  const rows = port.rows.map((size, at) => {
    const shifted = port.binary ? value >> BigInt(port.rows.length - 1 - at) : value;
    const club = Number(shifted % BigInt(size));
    return HEART.repeat(club) + CLUB + HEART.repeat(size - club - 1);
  });
  return rows.join("");
}

/**
 * @param {Port} port
 * @param {string} faces
 * @param {bigint} modulus
 */
function decode(port, faces, modulus) {
  let [value, stride, start] = [0n, 1n, 0];
  for (const size of port.rows) {
    const club = BigInt(Math.max(0, faces.slice(start, start + size).indexOf(CLUB)));
    start += size;
    if (port.binary) {
      value = 2n * value + club;
    } else {
      // The sizes are coprime, so this ends, and it keeps the earlier remainders.
      while (value % BigInt(size) !== club) value += stride;
      stride *= BigInt(size);
    }
  }
  if (value >= modulus || encode(port, value) !== faces) {
    throw new Fault(`The cards of ${port.name}, ${faces}, are no value.`);
  }
  return value;
}

/**
 * @param {(Card | null)[]} cards
 * @param {number[]} slots
 */
function facesAt(cards, slots) {
  return slots.map((slot) => cards[slot]?.suit).join("");
}

/**
 * @param {string} faces
 * @param {string} suit
 */
function countSuit(faces, suit) {
  return faces.split(suit).length - 1;
}

/**
 * The one pile that shows a club.
 * @param {(Card | null)[]} cards
 * @param {number[]} slots
 * @param {number} depth
 */
function markedPile(cards, slots, depth) {
  const marked = slots.flatMap((slot, at) =>
    cards[slot]?.up && cards[slot].suit === CLUB ? [Math.floor(at / depth)] : [],
  );
  if (new Set(marked).size !== 1) throw new Fault("Exactly one pile must show a club.");
  return marked[0];
}

/**
 * @param {Protocol} protocol
 * @param {Step} step
 * @param {Moment} before
 * @param {bigint[]} inputs
 * @returns {Moment}
 */
function playStep(protocol, step, before, inputs) {
  const { slots } = step;
  const after = { ...before, cards: [...before.cards], labels: [...before.labels], rotation: 0, remark: "" };
  for (const [slot, label] of step.relabelled) after.labels[slot] = label;
  const taken = facesAt(before.cards, slots);
  switch (step.action) {
    case "input":
    case "place": {
      const faces =
        step.action === "place" ? step.faces : encode(protocol.inputs[step.port], inputs[step.port]);
      slots.forEach((slot, at) => (after.cards[slot] = { suit: faces[at], up: false }));
      after.clubs += countSuit(faces, CLUB);
      after.hearts += countSuit(faces, HEART);
      if (after.clubs > protocol.clubs || after.hearts > protocol.hearts) {
        throw new Fault("The free pile has run out.");
      }
      break;
    }
    case "shift":
    case "align": {
      const depth = slots.length / step.piles;
      after.rotation =
        step.action === "shift" ? randomBelow(step.piles) : markedPile(before.cards, slots, depth);
      slots.forEach((slot, at) => {
        after.cards[slot] = before.cards[slots[(at + after.rotation * depth) % slots.length]];
      });
      if (step.action === "align" && after.rotation === 0) after.remark = "The ♣ is there already.";
      break;
    }
    case "turn":
      slots.forEach((slot, at) => (after.cards[slot] = { suit: taken[at], up: true }));
      break;
    case "free":
    case "discard": {
      const [clubs, hearts] = [countSuit(taken, CLUB), countSuit(taken, HEART)];
      for (const slot of slots) after.cards[slot] = null;
      after.clubs -= clubs;
      after.hearts -= hearts;
      if (step.action === "discard") after.remark = `Everyone sees ${clubs} ♣ and ${hearts} ♥.`;
      break;
    }
    case "result": {
      const { name, meanings } = protocol.results[step.port];
      const meaning = meanings.find(([faces]) => faces === taken);
      if (!meaning) throw new Fault(`The cards of ${name}, ${taken}, have no meaning.`);
      after.remark = `${name} = ${meaning[1]}`;
      break;
    }
    case "output":
      break;
  }
  return after;
}

/**
 * One run, with shuffles of its own.
 * @param {Protocol} protocol
 * @param {bigint[]} inputs
 * @returns {Run}
 */
function play(protocol, inputs) {
  const empty = Array(protocol.places).fill(null);
  /** @type {Moment} */
  let now = { cards: empty, labels: empty, clubs: 0, hearts: 0, rotation: 0, remark: "" };
  const moments = [now];
  const answers = [];
  /** @type {number[]} */
  const opened = [];
  try {
    for (const step of protocol.steps) {
      now = playStep(protocol, step, now, inputs);
      if (step.action === "result") answers.push(now.remark);
      if (step.action === "output") {
        const port = protocol.outputs[step.port];
        const value = decode(port, facesAt(now.cards, step.slots), BigInt(protocol.modulus));
        answers.push(`${port.name} = ${value}`);
        opened.push(...step.slots);
      }
      moments.push(now);
    }
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    return { moments, answers: [], fault: `Step ${moments.length} fails. ${error.message}` };
  }
  const cards = now.cards.map((card, slot) =>
    card && opened.includes(slot) ? { ...card, up: true } : card,
  );
  moments.push({ ...now, cards, rotation: 0, remark: "" });
  return { moments, answers, fault: "" };
}
