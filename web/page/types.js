// What the page and the library say to each other. web/src has the same in Rust.

/** @typedef {"onehot" | "binary" | "crt" | "compact"} Scheme */
/** @typedef {"steps" | "html" | "tikz" | "figure" | "cutouts" | "cards"} Format */
/** @typedef {{ scheme: Scheme, cards: number, shuffles: number }} Plan */

/**
 * All that the user has typed and chosen. With no plan, the compiler picks one.
 * @typedef {object} Worksheet
 * @property {string} text
 * @property {string} modulus
 * @property {boolean} late
 * @property {boolean} ordinary
 * @property {boolean} reveal
 * @property {boolean} loops
 * @property {Plan | null} plan
 */

/** @typedef {"read" | "measure" | "quicker" | "verify" | { front: Scheme } | { render: Format }} Task */
/** @typedef {{ worksheet: Worksheet, task: Task } | { bytes: Uint8Array }} Request */

/**
 * An error, a warning or a fault. Lines and columns count characters from 1.
 * @typedef {{ cause: string, line?: number, column?: number | null }} Message
 */

/** @typedef {{ value: unknown } | { error: Message, isFatal?: boolean }} Reply */
/** @typedef {{ plan: Plan, time: string }} Quicker */
/** @typedef {{ isCircuit: boolean, warnings: Message[] }} Reading */

/**
 * @typedef {object} Summary
 * @property {string} title
 * @property {Scheme | null} scheme Only a compiled protocol has one.
 * @property {number} cards
 * @property {number} clubs
 * @property {number} hearts
 * @property {number} others
 * @property {number} shuffles
 * @property {string | null} varyingShuffles
 * @property {string} time
 * @property {number} seconds
 */

/**
 * @typedef {object} Verdict
 * @property {string} verdict
 * @property {boolean} isProved
 * @property {string} method
 * @property {Message | null} fault
 * @property {string[]} proved
 * @property {string[]} tried
 * @property {Message[]} warnings
 * @property {string | null} listing What a file with no claim computes, or the odds of its random answers.
 */

export {};
