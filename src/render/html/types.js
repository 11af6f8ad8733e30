// What `data.rs` writes into the page. Faces are letters and digits, as in a `.cards` file, and
// numbers that can pass 2^53 are decimal strings.

/**
 * @typedef {{ members: number[], faces: string[] }} Group Some rows, laid as one compact row.
 * @typedef {{ binary: boolean, rows: number[], low: string, high: string, groups?: Group[] }} Rows
 *   One club a row, unless they are in groups.
 * @typedef {{ meanings: [faces: string, value: string][] }} List
 * @typedef {Rows | List} Encoding
 *
 * @typedef {object} Way One rearrangement of a step's cards.
 * @property {string} weight
 * @property {number[]} sources For each of the step's slots, the slot that its card comes from.
 *
 * @typedef {{ action: "input", port: number, encoding: number }
 *   | { action: "output" | "result", name: string, encoding: number }
 *   | { action: "announce", name: string, value: string }
 *   | { action: "count", name: string }
 *   | { action: "place", faces: string }
 *   | { action: "shift" | "scramble" | "align" | "sort", piles: number }
 *   | { action: "move" | "shuffle", ways: Way[] }
 *   | { action: "look", branches: [faces: string, step: number][], goesOn: boolean }
 *   | { action: "check", rows: string[], anyOrder: boolean }
 *   | { action: "goto", to: number }
 *   | { action: "turn" | "free" | "discard" | "stop" | "reject" }} Action
 *
 * @typedef {[name: number, position: number]} Label What a card is, and its turn in its pile.
 * @typedef {object} Staging How a step is shown. Labels follow from the steps, never from cards.
 * @property {number[]} slots
 * @property {boolean} pauses Whether a click ends with this step.
 * @property {number | null} scene The cards that fill the stage, if it pauses.
 * @property {string} operation
 * @property {string} text
 * @property {string} why Why what it shows gives nothing away.
 * @property {[slot: number, label: Label | null][]} relabelled
 * @typedef {Action & Staging} Step
 *
 * @typedef {object} Scene
 * @property {(number | null)[][]} rows
 * @property {[rows: number, columns: number] | null} grid What a two-way grid shuffles.
 * @property {{ slots: number[], piles: number }} [piles] Those of its scramble, which stay outlined.
 *
 * @typedef {object} Protocol
 * @property {Record<string, number>} deck
 * @property {boolean} ordinary Whether it is played with one pack, and no card is used twice.
 * @property {number} places
 * @property {{ name: string, encoding: number, values: string[] }[]} inputs Each with the names of
 *   its values, if it has any.
 * @property {string[]} answers The names of the outputs, then of the public results.
 * @property {string[][]} meanings For each answer, words such as "the winner is Ann" for its named values.
 * @property {boolean} proof Whether a run is accepted or rejected.
 * @property {string[][]} examples For a proof, up to two rows of inputs that it accepts.
 * @property {Encoding[]} encodings
 * @property {Scene[]} scenes
 * @property {string[]} names
 * @property {Step[]} steps
 */
