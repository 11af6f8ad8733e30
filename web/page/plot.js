// Plans as points, with cards across and shuffles up.

import { scaleLinear, scaleLog } from "d3-scale";

import { counted, svg } from "./dom.js";

/** @import { Plan, Scheme } from "./types.js" */

/** The shapes are open and differ in size, so that schemes with the same plan all show. */
const SHAPES = {
  crt: "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
  binary: "M-5.5-5.5h11v11h-11z",
  onehot: "M0-8L8 0 0 8-8 0z",
  compact: "M0-7L7 5H-7z",
};

const HEIGHT = 290;
const MARGIN = { top: 26, right: 16, bottom: 38, left: 50 };
const INSET = 16;

/** An axis whose ends differ by a larger factor is logarithmic. */
const WIDEST_LINEAR = 3;

/** How near to a point a click or a finger must come, in pixels. */
const REACH = 24;

const SHORT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

/** @param {Scheme} scheme */
export function symbol(scheme, x = 0, y = 0) {
  return svg("path", { class: `symbol ${scheme}`, d: SHAPES[scheme], transform: `translate(${x} ${y})` });
}

/** @param {Plan} plan */
export function planName({ scheme, cards, shuffles }) {
  return `${counted(cards, "card")}, ${counted(shuffles, "shuffle")} (${scheme})`;
}

/**
 * Whether another plan is better on one count, and no worse on the other.
 * @param {Plan} plan
 * @param {Plan[]} others
 */
export function isBeaten({ cards, shuffles }, others) {
  return others.some(
    (other) => other.cards <= cards && other.shuffles <= shuffles && other.cards + other.shuffles < cards + shuffles,
  );
}

/**
 * @param {number[]} counts
 * @param {[number, number]} pixels
 * @param {number} spacing The fewest pixels between two ticks.
 */
function axis(counts, pixels, spacing) {
  const [low, high] = [Math.min(...counts), Math.max(...counts)];
  const isLog = high > WIDEST_LINEAR * Math.max(low, 1);
  // No logarithm reaches 0, which is drawn where a half would be.
  const drawn = (/** @type {number} */ count) => (isLog ? Math.max(count, 0.5) : count);
  const scale = (isLog ? scaleLog() : scaleLinear()).domain([drawn(low), high]).range(pixels);
  const at = (/** @type {number} */ count) => scale(drawn(count));
  const offered = scale.ticks(isLog ? 10 : Math.abs(pixels[1] - pixels[0]) / spacing).filter(Number.isInteger);
  // Where a logarithmic axis has no room for all its ticks, the roundest stay.
  const roundness = (/** @type {number} */ tick) => (isLog ? "125346789".indexOf(`${tick}`[0]) : 0);
  /** @type {number[]} */
  const ticks = [];
  for (const tick of [...(low === 0 ? [0] : []), ...offered.sort((a, b) => roundness(a) - roundness(b))]) {
    if (ticks.every((other) => Math.abs(at(tick) - at(other)) >= spacing * 0.6)) ticks.push(tick);
  }
  return { at, ticks, note: isLog ? " (log scale)" : "" };
}

/**
 * @param {Plan[]} plans At least one. Those of a scheme come together, from the fewest cards.
 * @param {Plan | undefined} chosen
 * @param {number} width
 * @param {(plan: Plan) => void} onPick
 */
export function plot(plans, chosen, width, onPick) {
  const [left, right, bottom] = [MARGIN.left, width - MARGIN.right, HEIGHT - MARGIN.bottom];
  const all = chosen ? [...plans, chosen] : plans;
  const x = axis(
    all.map((plan) => plan.cards),
    [left + INSET, right - INSET],
    56,
  );
  const y = axis(
    all.map((plan) => plan.shuffles),
    [bottom - INSET, MARGIN.top + INSET],
    34,
  );
  const place = (/** @type {Plan} */ plan) => [x.at(plan.cards), y.at(plan.shuffles)];
  const picture = svg("svg", {
    width,
    height: HEIGHT,
    role: "img",
    "aria-label": "The plans, which the menu lists too",
  });

  for (const tick of x.ticks) {
    picture.append(svg("path", { class: "grid", d: `M${x.at(tick)} ${MARGIN.top}V${bottom}` }));
    picture.append(svg("text", { x: x.at(tick), y: bottom + 16, "text-anchor": "middle" }, SHORT.format(tick)));
  }
  for (const tick of y.ticks) {
    picture.append(svg("path", { class: "grid", d: `M${left} ${y.at(tick)}H${right}` }));
    picture.append(svg("text", { x: left - 6, y: y.at(tick) + 4, "text-anchor": "end" }, SHORT.format(tick)));
  }
  picture.append(
    svg("path", { class: "axes", d: `M${left} ${MARGIN.top}V${bottom}H${right}` }),
    svg("text", { class: "name", x: 0, y: 14 }, `shuffles${y.note}`),
    svg("text", { class: "name", x: right, y: HEIGHT - 4, "text-anchor": "end" }, `cards${x.note}`),
  );
  if (chosen) picture.append(svg("circle", { class: "chosen", cx: place(chosen)[0], cy: place(chosen)[1], r: 12 }));
  for (const scheme of new Set(plans.map((plan) => plan.scheme))) {
    const points = plans.filter((plan) => plan.scheme === scheme).map(place);
    picture.append(svg("polyline", { class: `front ${scheme}`, points: points.join(" ") }));
  }
  for (const plan of plans) {
    const point = symbol(plan.scheme, ...place(plan));
    point.classList.toggle("beaten", isBeaten(plan, plans));
    point.append(svg("title", {}, planName(plan)));
    picture.append(point);
  }

  picture.onclick = ({ clientX, clientY }) => {
    const corner = picture.getBoundingClientRect();
    /** @param {Plan} plan */
    const distance = (plan) => Math.hypot(corner.x + place(plan)[0] - clientX, corner.y + place(plan)[1] - clientY);
    const nearest = plans.reduce((best, plan) => (distance(plan) < distance(best) ? plan : best));
    if (distance(nearest) <= REACH) onPick(nearest);
  };
  return picture;
}
