// One run, kept whole so that it can be stepped through both ways, and cut into clicks.
/* exported record, spellAnswer, spellSight */

/**
 * @typedef {Card & { pip?: string }} Shown A card of an ordinary pack has a pip, such as "7♠".
 * @typedef {Effect & { index: number, step: Step, before: (Shown | null)[], inUse: number }} Moment
 * @typedef {object} Click One thing that people do, and what there is to see after it.
 * @property {Moment[]} moments
 * @property {Scene | undefined} scene
 * @property {(Shown | null)[]} cards By place, with those that are being shown face up.
 * @property {(Label | null)[]} labels By place.
 * @property {Record<string, number>} supply
 * @typedef {object} Run
 * @property {Click[]} clicks The start, each thing done, and the outputs turned over.
 * @property {string} answers Such as "f = 2, g = 0".
 * @property {string} fault Why the run stopped early, if it did.
 */

const RANKS = "A 2 3 4 5 6 7 8 9 10 J Q K".split(" ");

/**
 * Faces as people see them.
 * @param {Protocol} protocol
 * @param {string} faces
 */
function spell({ ordinary }, faces) {
  const [club, heart] = ordinary ? ["black", "red"] : ["♣", "♥"];
  const words = [...faces].map((face) => ({ [CLUB]: club, [HEART]: heart, [DIAMOND]: "♦" })[face] ?? face);
  return words.join(ordinary ? ", " : "");
}

/**
 * What a step showed. Of mixed cards, that is only how many there are of each face.
 * @param {Protocol} protocol
 * @param {Step} step
 * @param {string} sight
 */
function spellSight(protocol, { action }, sight) {
  if (action !== "discard" && action !== "count") return spell(protocol, sight);
  const counts = [...new Set(sight)].map((face) => [face, sight.split(face).length - 1]);
  return spellCounts(protocol, Object.fromEntries(counts));
}

/**
 * "2 ♣, 1 ♥".
 * @param {Protocol} protocol
 * @param {Record<string, number>} counts By face.
 */
function spellCounts(protocol, counts) {
  const present = Object.entries(counts)
    .filter(([, count]) => count > 0)
    .sort();
  const times = (/** @type {string} */ face) => ([CLUB, HEART, DIAMOND].includes(face) ? "" : "×\u00a0");
  return present.map(([face, count]) => `${count}\u00a0${times(face)}${spell(protocol, face)}`).join(", ");
}

/**
 * "f = 2", or "the winner is Ann".
 * @param {Protocol} protocol
 * @param {[name: string, value: bigint]} answer
 */
function spellAnswer({ answers, meanings }, [name, value]) {
  return meanings[answers.indexOf(name)][Number(value)] ?? `${name} = ${value}`;
}

/**
 * Gives each card of an ordinary pack its pip when it is first seen. No card is seen twice, so that
 * is as good as dealing from two shuffled heaps.
 * @param {Protocol} protocol
 * @returns {(card: Card | null) => Shown | null}
 */
function dealer({ ordinary }) {
  const heap = (/** @type {string} */ suits) =>
    [...suits].flatMap((suit) => RANKS.map((rank) => rank + suit));
  /** @type {Record<string, string[]>} */
  const heaps = { [CLUB]: heap("♣♠"), [HEART]: heap("♥♦") };
  /** @type {Map<Card, Shown>} */
  const seen = new Map();
  return (card) => {
    if (!ordinary || !card?.up) return card;
    const own = heaps[card.face];
    const shown = seen.get(card) ?? {
      ...card,
      pip: own.splice(Number(randomBelow(BigInt(own.length))), 1)[0],
    };
    seen.set(card, shown);
    return shown;
  };
}

/**
 * Plays a run, with shuffles of its own.
 * @param {Protocol} protocol
 * @param {bigint[]} inputs
 * @returns {Run}
 */
function record(protocol, inputs) {
  const game = new Game(protocol, inputs, randomBelow);
  const deal = dealer(protocol);
  /** @type {(Label | null)[]} */
  const labels = Array(protocol.places).fill(null);
  /** @type {Click[]} */
  const clicks = [];
  /** @type {Moment[]} */
  let moments = [];
  const pause = (/** @type {Scene | undefined} */ scene, /** @type {Map<number, string>} */ shown) => {
    const cards = [...game.cards];
    shown.forEach((face, slot) => (cards[slot] = { face, up: true }));
    clicks.push({ moments, scene, cards: cards.map(deal), labels: [...labels], supply: { ...game.supply } });
    moments = [];
  };
  const answers = new Map();
  /** The faces of the outputs, by slot. @type {Map<number, string>} */
  const outputs = new Map();

  pause(undefined, new Map());
  while (!game.over) {
    const [index, before] = [game.next, game.cards.map(deal)];
    const step = protocol.steps[index];
    let effect;
    try {
      effect = game.step();
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      return { clicks, answers: "", fault: `Step ${index + 1} fails. ${error.message}` };
    }
    moments.push({ ...effect, index, step, before, inUse: game.cards.filter(Boolean).length });
    for (const [slot, label] of step.relabelled) labels[slot] = label;
    if (effect.answer) answers.set(...effect.answer);
    if (step.action === "output") for (const slot of step.slots) outputs.set(slot, before[slot]?.face ?? "");
    // Cards that are looked at or counted stay in sight until the next click.
    const passing = step.action === "turn" ? [] : [...(effect.sight ?? "")];
    if (step.pauses)
      pause(protocol.scenes[step.scene ?? -1], new Map(passing.map((face, at) => [step.slots[at], face])));
  }
  const last = clicks[clicks.length - 1];
  const slots = [...outputs.keys()];
  if (outputs.size > 0 && !game.rejected) {
    const arePiles = slots.every((slot) => last.scene?.piles?.slots.includes(slot));
    pause({ rows: [slots], grid: null, ...(arePiles && last.scene) }, outputs);
  } else {
    // A public answer is read from what was seen last, so that stays on the stage.
    clicks.push({ ...last, moments });
  }
  const given = game.rejected ? [] : protocol.answers;
  const spelt = given.map((name) => spellAnswer(protocol, [name, answers.get(name)])).join(", ");
  const values = spelt.replace(/^the ([^=].*)/, "The $1.");
  const verdict = protocol.proof ? `The proof is ${game.rejected ? "rejected" : "accepted"}.` : "";
  return { clicks, answers: [verdict, values].filter(Boolean).join(" "), fault: "" };
}
