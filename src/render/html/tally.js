// Plays many runs for two choices of inputs, and shows side by side how often each sight came up.
/* exported Tally */

/** The runs for each choice that one press adds, and how long to work before drawing. */
const RUNS_A_PRESS = 1000;
const SLICE_MS = 100;
/** More openings and sights than these would be no lesson. */
const OPENINGS_SHOWN = 48;
const SIGHTS_SHOWN = 16;
/** The key of all that a run shows, which tells more than its openings do one by one. */
const WHOLE_RUN = Infinity;

/** @typedef {{ runs: number, answers: Set<string>, sights: Map<number, Map<string, number>> }} Count */

/**
 * Plays one run into a count.
 * @param {Protocol} protocol
 * @param {bigint[]} inputs
 * @param {Count} count
 */
function countRun(protocol, inputs, count) {
  const note = (/** @type {number} */ opening, /** @type {string} */ sight) => {
    const own = count.sights.get(opening) ?? new Map();
    // Past this many, a sight is never listed, and long runs would fill the memory.
    if (own.has(sight) || own.size <= RUNS_A_PRESS)
      count.sights.set(opening, own.set(sight, (own.get(sight) ?? 0) + 1));
  };
  const game = new Game(protocol, inputs, randomBelow);
  const [seen, answers] = [[""], [""]];
  while (!game.over) {
    const index = game.next;
    const { sight, answer } = game.step();
    if (sight !== undefined) {
      seen.push(spellSight(protocol, protocol.steps[index], sight));
      note(index, seen[seen.length - 1]);
    }
    if (answer && protocol.steps[index].action !== "output") answers.push(spellAnswer(protocol, answer));
  }
  if (seen.length > 2) note(WHOLE_RUN, seen.slice(1).join(" / "));
  if (protocol.proof) answers.push(game.rejected ? "rejected" : "accepted");
  count.answers.add(answers.slice(1).sort().join(", "));
  count.runs += 1;
}

/**
 * @param {string} title
 * @param {Map<string, number>[]} sides
 */
function sightTable(title, sides) {
  const sights = [...new Set(sides.flatMap((side) => [...side.keys()]))].sort();
  const totals = sides.map((side) =>
    Math.max(
      1,
      [...side.values()].reduce((a, b) => a + b, 0),
    ),
  );
  const shares = sights.map((sight) => sides.map((side, at) => (side.get(sight) ?? 0) / totals[at]));
  const largest = Math.max(...shares.flat());
  const rows = sights.slice(0, SIGHTS_SHOWN).map((sight, row) => {
    const cells = shares[row].map((share, at) => {
      const cell = make("td", `${(100 * share).toFixed(1)}%`);
      cell.className = at === 0 ? "first" : "second";
      cell.style.setProperty("--share", `${(100 * share) / largest}%`);
      return cell;
    });
    const faces = sight
      .split(/(♥|red)/)
      .map((part, at) => Object.assign(make("span", part), { className: at % 2 ? "heart" : "" }));
    return make("tr", make("th", ...faces), ...cells);
  });
  const more = sights.length > SIGHTS_SHOWN ? ` (${SIGHTS_SHOWN} of the ${sights.length} sights)` : "";
  return make(
    "table",
    make("caption", title + more),
    make("tr", make("th"), make("th", "first"), make("th", "second")),
    ...rows,
  );
}

class Tally {
  /** @param {Protocol} protocol */
  constructor(protocol) {
    this.protocol = protocol;
    const parents = ["first-inputs", "second-inputs"].map((id) => byId(id, HTMLElement));
    // With all at their lowest, and with the first input raised: few answers tell these apart.
    this.sides = parents.map(
      (parent, side) =>
        new InputFields(protocol, parent, (at) => (side === 1 && at === 0 ? 1 : 0), protocol.examples[side]),
    );
    /** @type {Count[]} */
    this.counts = [];
    this.wanted = 0;
    this.reset();
    for (const parent of parents) parent.oninput = () => this.reset();
    byId("tally-play", HTMLElement).onclick = () => {
      this.wanted += RUNS_A_PRESS;
      this.work();
    };
  }

  reset() {
    this.counts = this.sides.map(() => ({ runs: 0, answers: new Set(), sights: new Map() }));
    this.wanted = 0;
    this.draw("");
  }

  work() {
    const inputs = this.sides.map((side) => side.read());
    const until = performance.now() + SLICE_MS;
    try {
      while (this.counts[1].runs < this.wanted && performance.now() < until) {
        inputs.forEach((own, side) => {
          if (typeof own === "string") throw new Fault(own);
          countRun(this.protocol, own, this.counts[side]);
        });
      }
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      this.reset();
      return this.draw(error.message);
    }
    if (this.counts[1].runs < this.wanted) setTimeout(() => this.work());
    const [first, second] = this.counts.map(({ answers }) => [...answers].sort().join(" or "));
    const refused = this.protocol.proof && `${first} ${second}`.includes("rejected");
    const verdict = refused
      ? "A false claim may show in the cards. Choose inputs that are never rejected to test privacy."
      : first === second
        ? "In a private protocol, the gaps are chance, and shrink with more runs."
        : `The public answers differ (${first}; ${second}), so the sights may. Choose inputs with the same answer to test privacy.`;
    this.draw(this.wanted > 0 ? `${this.counts[1].runs.toLocaleString("en")} runs of each. ${verdict}` : "");
  }

  /** @param {string} status */
  draw(status) {
    const sides = (/** @type {number} */ opening) =>
      this.counts.map(({ sights }) => sights.get(opening) ?? new Map());
    const met = [...new Set(this.counts.flatMap(({ sights }) => [...sights.keys()]))].sort((a, b) => a - b);
    const openings = met.filter(
      (opening) => opening !== WHOLE_RUN || sides(opening).every(({ size }) => size <= SIGHTS_SHOWN),
    );
    const title = (/** @type {number} */ at) =>
      at === WHOLE_RUN
        ? "All that one run shows"
        : [`Step ${at + 1}`, this.protocol.steps[at].operation].filter(Boolean).join(": ");
    const more =
      openings.length > OPENINGS_SHOWN
        ? ` Here are the first ${OPENINGS_SHOWN} of ${openings.length} openings.`
        : "";
    setText("tally-status", status + more);
    const table = (/** @type {number} */ at) =>
      Object.assign(sightTable(title(at), sides(at)), { className: at === WHOLE_RUN ? "whole" : "" });
    byId("tally", HTMLElement).replaceChildren(...openings.slice(0, OPENINGS_SHOWN).map(table));
  }
}
