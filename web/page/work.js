// From a worksheet to every panel: reading, then compiling, then the player, the fronts and the proof.

import { placed } from "./dom.js";
import { Library, Refusal } from "./library.js";
import { SCHEMES } from "./plans.js";
import { watched } from "./progress.js";
import { setPanel, showCost, showPlayer, showQuicker, showVerdict } from "./results.js";

/** @import { Editor, Mark } from "./editor.js" */
/** @import { Plans } from "./plans.js" */
/** @import { Panel } from "./results.js" */
/** @import { Worksheet, Format, Plan, Quicker, Reading, Summary, Verdict } from "./types.js" */

// A long proof or a large front must not hold up a download, so each kind of work has its own worker.
const [compiler, planner, prover, opener] = Array.from({ length: 4 }, () => new Library());
// A worker starts only while the page is idle. After this wait it unpacks as the editor is built.
// If it cannot start, the first request says so.
await compiler.start().catch(() => {});

/** @type {Panel[]} */
const OF_A_PLAN = ["cost", "verdict", "files", "player"];

/**
 * The reason of a refusal. Anything else, such as the stopping of the work, is thrown again.
 * @param {unknown} thrown
 */
export function reasonOf(thrown) {
  if (thrown instanceof Refusal) return thrown.reason;
  throw thrown;
}

/** @param {unknown} thrown */
export function unlessStopped(thrown) {
  if (!(thrown instanceof DOMException && thrown.name === "AbortError")) throw thrown;
}

export class Work {
  /** Stops the work on the chosen plan. */
  #plan = new AbortController();
  /** Stops the work on the fronts, which goes on when another plan is picked. Unset until it starts. */
  #fronts = /** @type {AbortController | undefined} */ (undefined);
  /** Stops the opening of a file. */
  #opening = new AbortController();
  #editor;
  #plans;
  /** What the text was last read as. */
  isCircuit = true;
  title = "";

  /**
   * @param {Editor} editor
   * @param {Plans} plans
   */
  constructor(editor, plans) {
    this.#editor = editor;
    this.#plans = plans;
  }

  stop() {
    this.#plan.abort();
    this.#plan = new AbortController();
    this.#fronts?.abort();
    this.#fronts = undefined;
    this.#opening.abort();
  }

  /** No result of an earlier text may pass for one of the new. */
  outdate() {
    this.stop();
    this.title = "";
    for (const panel of [...OF_A_PLAN, /** @type {const} */ ("plans")]) setPanel(panel, "stale");
  }

  /**
   * Fills the panels. The fronts are kept, unless the work was stopped or outdated.
   * @param {Worksheet} worksheet
   * @param {() => void} onRead
   */
  async show(worksheet, onRead) {
    this.#plan.abort();
    const { signal } = (this.#plan = new AbortController());
    for (const panel of OF_A_PLAN) setPanel(panel, "stale");
    const marks = await this.#read(worksheet, signal);
    onRead();
    if (!marks) return;
    const isCompiled = await this.#measure(worksheet, signal);
    // A link may name a plan that cannot be had, and then the others are all the more needed.
    const wantsFronts = this.isCircuit && (isCompiled || worksheet.plan);
    if (!wantsFronts) setPanel("plans", "empty");
    await Promise.all([
      wantsFronts && !this.#fronts && this.#findFronts(worksheet),
      isCompiled && this.#findQuicker(worksheet, signal),
      isCompiled && this.#play(worksheet, signal),
      isCompiled && this.#verify(worksheet, marks, signal),
    ]);
  }

  /**
   * @param {Worksheet} worksheet
   * @param {Format} render
   * @returns {Promise<string>}
   */
  render(worksheet, render) {
    return watched("Writing", compiler.ask({ worksheet, task: { render } }, this.#plan.signal));
  }

  /**
   * @param {Uint8Array} bytes
   * @returns {Promise<string>}
   */
  open(bytes) {
    const { signal } = (this.#opening = new AbortController());
    return watched("Opening", opener.ask({ bytes }, signal));
  }

  /**
   * Gives the warnings, or nothing if there is no more to be done.
   * @param {Worksheet} worksheet
   * @param {AbortSignal} signal
   */
  async #read(worksheet, signal) {
    /** @type {Mark[]} */
    let marks = [];
    if (worksheet.text.trim()) {
      try {
        /** @type {Reading} */
        const { isCircuit, warnings } = await watched("Reading", compiler.ask({ worksheet, task: "read" }, signal));
        this.isCircuit = isCircuit;
        marks = warnings.map((warning) => ({ ...warning, severity: "warning" }));
        this.#editor.mark(marks);
        return marks;
      } catch (thrown) {
        marks = [{ ...reasonOf(thrown), severity: "error" }];
      }
    }
    this.isCircuit = true;
    this.#editor.mark(marks);
    setPanel("plans", "empty");
    this.#withoutProtocol(
      marks.length
        ? "The cost shows here once the text has no error."
        : "Type what to work out, or pick an example. Its cost shows here.",
    );
    return undefined;
  }

  /** @param {string} reason */
  #withoutProtocol(reason) {
    for (const panel of OF_A_PLAN) setPanel(panel, "empty", panel === "cost" ? reason : "");
  }

  /**
   * @param {Worksheet} worksheet
   * @param {AbortSignal} signal
   */
  async #measure(worksheet, signal) {
    try {
      /** @type {Summary} */
      const summary = await watched("Compiling", compiler.ask({ worksheet, task: "measure" }, signal));
      const { scheme, cards, shuffles } = summary;
      this.title = summary.title;
      showCost(summary);
      this.#plans.choose(worksheet.plan ?? (scheme ? { scheme, cards, shuffles } : undefined));
      setPanel("cost", "ready");
      setPanel("files", "ready");
      return true;
    } catch (thrown) {
      const reason = reasonOf(thrown);
      if (reason.line) this.#editor.mark([{ ...reason, severity: "error" }]);
      this.#plans.choose(undefined);
      const advice =
        this.isCircuit && worksheet.ordinary
          ? "\nWith one ordinary pack, only short protocols can be played. Untick that box, and print the cards instead."
          : "";
      this.#withoutProtocol(placed(reason) + advice);
      return false;
    }
  }

  /** @param {Worksheet} chosen */
  async #findFronts(chosen) {
    const { signal } = (this.#fronts = new AbortController());
    const worksheet = { ...chosen, plan: null };
    for (const [at, [front]] of SCHEMES.entries()) {
      const doing = `Finding the plans of ${front}, scheme ${at + 1} of ${SCHEMES.length}`;
      /** @type {Plan[] | string} */
      const found = await watched(doing, planner.ask({ worksheet, task: { front } }, signal)).catch(
        (thrown) => reasonOf(thrown).cause,
      );
      if (at === 0) this.#plans.clear();
      this.#plans.add(front, found);
      setPanel("plans", "ready");
    }
  }

  /**
   * @param {Worksheet} worksheet
   * @param {AbortSignal} signal
   */
  async #findQuicker(worksheet, signal) {
    try {
      /** @type {Quicker | null} */
      const quicker = await watched("Timing the plans", compiler.ask({ worksheet, task: "quicker" }, signal));
      if (quicker) showQuicker(quicker, () => this.#plans.pick(quicker.plan));
    } catch (thrown) {
      // The offer is an extra, so a refusal only leaves it out.
      if (!(thrown instanceof Refusal)) throw thrown;
    }
  }

  /**
   * @param {Worksheet} worksheet
   * @param {AbortSignal} signal
   */
  async #play(worksheet, signal) {
    try {
      showPlayer(await watched("Laying the table", compiler.ask({ worksheet, task: { render: "html" } }, signal)));
      setPanel("player", "ready");
    } catch (thrown) {
      setPanel("player", "empty", placed(reasonOf(thrown)));
    }
  }

  /**
   * @param {Worksheet} worksheet
   * @param {Mark[]} marks
   * @param {AbortSignal} signal
   */
  async #verify(worksheet, marks, signal) {
    try {
      /** @type {Verdict} */
      const verdict = await watched("Verifying", prover.ask({ worksheet, task: "verify" }, signal));
      if (verdict.fault?.line) this.#editor.mark([...marks, { ...verdict.fault, severity: "error" }]);
      showVerdict(verdict, this.isCircuit);
      setPanel("verdict", "ready");
    } catch (thrown) {
      const reason = reasonOf(thrown);
      if (reason.line) this.#editor.mark([...marks, { ...reason, severity: "error" }]);
      setPanel("verdict", "empty", `Not verified. ${placed(reason)}`);
    }
  }
}
