// Each scheme's front, as a plot for the pointer and as a menu for the keyboard.

import { byId, field, html, svg } from "./dom.js";
import { isBeaten, planName, plot, symbol } from "./plot.js";

/** @import { Plan, Scheme } from "./types.js" */

/**
 * In the order in which they are tried. One long row is the slowest to plan, so it comes late.
 * @type {[Scheme, string][]}
 */
export const SCHEMES = [
  ["crt", "a short row for each remainder"],
  ["binary", "two cards for each binary digit"],
  ["onehot", "one card for each possible value"],
  ["compact", "the fewest cards for each value"],
];

export class Plans {
  /** @type {Map<Scheme, Plan[] | string>} Each scheme's plans, or why none is drawn. */
  #fronts = new Map();
  /** @type {Plan | undefined} */
  #chosen;
  pick;

  /** @param {(plan: Plan | null) => void} onPick Is given null for the compiler's own choice. */
  constructor(onPick) {
    this.pick = onPick;
    const menu = field("plan");
    menu.onchange = () => onPick(this.#all().find((plan) => planName(plan) === menu.value) ?? null);
    byId("fewest-cards").onclick = () => this.#pickLeast("cards", "shuffles");
    byId("fewest-shuffles").onclick = () => this.#pickLeast("shuffles", "cards");
    byId("usual-plan").onclick = () => onPick(null);
    new ResizeObserver(() => this.#drawPlot()).observe(byId("plot"));
  }

  clear() {
    this.#fronts.clear();
    this.#draw();
  }

  /**
   * @param {Scheme} scheme
   * @param {Plan[] | string} front Its plans, or why it has none.
   */
  add(scheme, front) {
    const counts = (/** @type {Plan[] | string} */ plans) =>
      typeof plans !== "string" && `${plans.map((plan) => [plan.cards, plan.shuffles])}`;
    // On small values several schemes are alike, and their points would only hide each other.
    const [twin] = [...this.#fronts].find(([, other]) => counts(other) && counts(other) === counts(front)) ?? [];
    this.#fronts.set(
      scheme,
      typeof front === "string" ? `has no plan: ${front}` : twin ? `costs the same as ${twin} here` : front,
    );
    this.#draw();
  }

  /** @param {Plan | undefined} plan */
  choose(plan) {
    this.#chosen = plan;
    this.#draw();
  }

  #all() {
    return [...this.#fronts.values()].flatMap((front) => (typeof front === "string" ? [] : front));
  }

  /**
   * @param {"cards" | "shuffles"} first
   * @param {"cards" | "shuffles"} second Breaks ties.
   */
  #pickLeast(first, second) {
    const [least] = this.#all().sort((a, b) => a[first] - b[first] || a[second] - b[second]);
    if (least) this.pick(least);
  }

  #draw() {
    const chosen = this.#chosen && planName(this.#chosen);
    const plans = new Map(
      [...this.#all(), ...(this.#chosen ? [this.#chosen] : [])].map((plan) => [planName(plan), plan]),
    );
    const listed = [...plans].sort(([, a], [, b]) => a.cards - b.cards || a.shuffles - b.shuffles);
    const groups = ["Best plans", "Plans that another beats"].map((label, beaten) => {
      const own = listed.filter(([, plan]) => isBeaten(plan, this.#all()) === (beaten === 1));
      return html("optgroup", { label }, ...own.map(([name]) => new Option(name, name, false, name === chosen)));
    });
    byId("plan").replaceChildren(...groups.filter((group) => group.children.length));
    byId("legend").replaceChildren(
      ...SCHEMES.map(([scheme, meaning]) => {
        const front = this.#fronts.get(scheme);
        const key = svg("svg", { viewBox: "-12 -12 24 24", "aria-hidden": "true" }, symbol(scheme));
        const words = typeof front === "string" ? front : meaning;
        return html(
          "li",
          { class: Array.isArray(front) ? "drawn" : front ? "absent" : "awaited" },
          key,
          html("span", {}, html("b", {}, scheme), ` ${words}`),
        );
      }),
    );
    this.#drawPlot();
  }

  #drawPlot() {
    const [frame, plans] = [byId("plot"), this.#all()];
    frame.replaceChildren(...(plans.length ? [plot(plans, this.#chosen, frame.clientWidth, this.pick)] : []));
  }
}
