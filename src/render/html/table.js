// Draws the table and moves the cards on it.
//
// An element stands for a position and never for a card, and in the players' view the cards of a
// secret move all pass through one point. So neither the markup nor the motion gives a suit away.
/* exported TableView */

/** @typedef {{ x: number, y: number }} Point */

const MARGIN = 12;
/** Room for "row 12" on the left of a matrix. */
const ROW_LABEL = 52;
/** Sets the cards that a grid carries along apart from it. */
const GRID_GAP = 10;
const BEAT_MS = 450;

class TableView {
  /**
   * @param {HTMLElement} element
   * @param {Protocol} protocol
   */
  constructor(element, protocol) {
    this.element = element;
    this.protocol = protocol;
    this.outputs = protocol.steps.flatMap((step) =>
      step.action === "output" ? [{ port: protocol.outputs[step.port], slots: step.slots }] : [],
    );
    this.size = this.measure();
  }

  /** Cards are as large as the widest matrix allows; past a point, the table scrolls instead. */
  measure() {
    const { scenes, places } = this.protocol;
    const room = (this.element.parentElement?.clientWidth ?? 0) - 2 * MARGIN;
    const columns = Math.max(1, ...scenes.map((scene) => scene.rows[0].length));
    const rows = Math.max(1, ...scenes.map((scene) => scene.rows.length));
    const largest = room < 500 || places > 40 || rows > 5 ? 35 : 48;
    const across = Math.max(28, Math.min(largest, (room - ROW_LABEL - GRID_GAP) / columns));
    const card = { width: across - 8, height: Math.round((across - 8) * 1.35) };
    const down = card.height + 23;
    const perLine = Math.max(1, Math.floor((room + 8) / across));
    const placesTop = MARGIN + card.height + 32;
    const workTop = placesTop + Math.ceil(places / perLine) * down + 36;
    const width = Math.max(room, ROW_LABEL + GRID_GAP + columns * across) + 2 * MARGIN;
    return { across, down, card, perLine, placesTop, workTop, width, rows };
  }

  /**
   * @param {number} slot
   * @returns {Point}
   */
  home(slot) {
    const { across, down, perLine, placesTop } = this.size;
    return {
      x: MARGIN + (slot % perLine) * across,
      y: placesTop + Math.floor(slot / perLine) * down,
    };
  }

  /**
   * @param {Scene} scene
   * @param {number} row
   * @param {number} column
   * @returns {Point}
   */
  cell(scene, row, column) {
    const { across, down, workTop } = this.size;
    const [rows, columns] = scene.grid ?? [Infinity, Infinity];
    return {
      x: MARGIN + ROW_LABEL + column * across + (column >= columns ? GRID_GAP : 0),
      y: workTop + row * down + (row >= rows ? GRID_GAP : 0),
    };
  }

  /**
   * The positions in the matrix of a step.
   * @param {Step | undefined} step
   */
  staged(step) {
    /** @type {Map<number, Point>} */
    const points = new Map();
    const scene = this.protocol.scenes[step?.scene ?? -1];
    scene?.rows.forEach((slots, row) =>
      slots.forEach((slot, column) => {
        if (slot !== null) points.set(slot, this.cell(scene, row, column));
      }),
    );
    return points;
  }

  /**
   * Where the cards that are not on their places lie, after so many steps.
   * @param {number} position
   */
  away(position) {
    const { steps } = this.protocol;
    if (position > steps.length && this.outputs.length > 0) return this.answerLayout().points;
    const step = steps[Math.min(position, steps.length) - 1];
    return this.staged(step?.clears ? undefined : step);
  }

  /** The outputs side by side, each row of a commitment under its name. */
  answerLayout() {
    const { across, down, workTop, perLine } = this.size;
    /** @type {Map<number, Point>} */
    const points = new Map();
    /** @type {[string, Point][]} */
    const labels = [];
    let [column, line] = [0, 0];
    const point = () => ({ x: MARGIN + column * across, y: workTop + 6 + line * (down + 18) });
    for (const { port, slots } of this.outputs) {
      const left = [...slots];
      port.rows.forEach((size, at) => {
        const name = `${port.name} ${port.rowNames[at]}`;
        const needed = Math.max(size, (name.length * 7) / across);
        if (column > 0 && column + needed > perLine) [column, line] = [0, line + 1];
        labels.push([name, { x: point().x, y: point().y - 16 }]);
        for (const slot of left.splice(0, size)) {
          if (column + 1 > perLine) [column, line] = [0, line + 1];
          points.set(slot, point());
          column += 1;
        }
        column += needed - size + 0.5;
      });
    }
    return { points, labels };
  }

  /**
   * @param {string} className
   * @param {Point} point
   */
  add(className, point, text = "") {
    const element = document.createElement("div");
    element.className = className;
    element.textContent = text;
    element.style.left = `${point.x}px`;
    element.style.top = `${point.y}px`;
    this.element.append(element);
    return element;
  }

  /**
   * @param {number} slot
   * @param {Point} point
   */
  addSpot(slot, point) {
    const { width, height } = this.size.card;
    this.add("spot", point);
    this.add("label centred", { x: point.x + width / 2, y: point.y + height + 3 }, `${slot}`);
  }

  /**
   * @param {Card} card
   * @param {Point} point
   * @param {boolean} seeThrough
   * @param {string} where
   */
  addCard(card, point, seeThrough, where) {
    const suit = card.suit === CLUB ? "club" : "heart";
    const shown = card.up || seeThrough;
    const look = card.up ? suit : seeThrough ? `${suit} through` : "down";
    const element = this.add(`card ${look}`, point, shown ? card.suit : "?");
    element.setAttribute("role", "img");
    element.ariaLabel = `${where}: face-${card.up ? "up" : "down"} ${shown ? suit : "card"}`;
    return element;
  }

  /** @param {Moment} moment */
  drawFreePile(moment) {
    const { across, card } = this.size;
    const y = MARGIN + card.height / 2 - 7;
    this.add("label title", { x: MARGIN, y }, "Free pile");
    const left = [this.protocol.clubs - moment.clubs, this.protocol.hearts - moment.hearts];
    [CLUB, HEART].forEach((suit, at) => {
      const point = { x: MARGIN + 80 + at * (across + 48), y: MARGIN };
      if (left[at] > 0) this.addCard({ suit, up: true }, point, false, "free pile");
      else this.add("spot", point);
      this.add("label title", { x: point.x + card.width + 5, y }, `× ${left[at]}`);
    });
  }

  /** @param {Step} step */
  drawMatrix(step) {
    const scene = this.protocol.scenes[step.scene ?? -1];
    if (!scene) return;
    const { card, workTop } = this.size;
    if (step.action === "shift" || step.action === "align") {
      const points = this.staged(step);
      const depth = step.slots.length / step.piles;
      for (let pile = 0; pile < step.piles; pile++) {
        const own = step.slots.slice(pile * depth, (pile + 1) * depth);
        const corners = own.flatMap((slot) => points.get(slot) ?? []);
        const [xs, ys] = [corners.map(({ x }) => x), corners.map(({ y }) => y)];
        const [x, y] = [Math.min(...xs), Math.min(...ys)];
        const { style } = this.add("pile", { x: x - 3, y: y - 3 });
        style.width = `${Math.max(...xs) - x + card.width + 6}px`;
        style.height = `${Math.max(...ys) - y + card.height + 20}px`;
      }
    }
    this.add("label", { x: MARGIN, y: workTop - 18 }, "column");
    scene.rows[0].forEach((_, column) => {
      const x = this.cell(scene, 0, column).x + card.width / 2;
      this.add("label centred", { x, y: workTop - 18 }, `${column + 1}`);
    });
    scene.rows.forEach((_, row) => {
      const y = this.cell(scene, row, 0).y + card.height / 2 - 6;
      this.add("label", { x: MARGIN, y }, `row ${row + 1}`);
    });
    this.staged(step).forEach((point, slot) => this.addSpot(slot, point));
  }

  /**
   * Draws the table after so many steps.
   * @param {Run} run
   * @param {number} position
   * @param {{ seeThrough: boolean, animate: boolean }} how
   * @returns {number} How long the cards will move, in milliseconds.
   */
  show(run, position, { seeThrough, animate }) {
    const { card, down, placesTop, workTop, width, rows } = (this.size = this.measure());
    const { steps, places } = this.protocol;
    const moment = run.moments[position];
    const away = this.away(position);
    /** @type {Step | undefined} */
    const step = steps[position - 1];
    const lowest = Math.max(workTop + (rows - 1) * down, ...[...away.values()].map(({ y }) => y));
    this.element.replaceChildren();
    this.element.style.cssText = `width: ${width}px; height: ${lowest + down + GRID_GAP + 4}px;
      --card-width: ${card.width}px; --card-height: ${card.height}px`;

    this.drawFreePile(moment);
    this.add("label title", { x: MARGIN, y: placesTop - 20 }, "Places");
    for (let slot = 0; slot < places; slot++) this.addSpot(slot, this.home(slot));
    if (position > steps.length && this.outputs.length > 0) {
      for (const [text, point] of this.answerLayout().labels) this.add("label", point, text);
      away.forEach((point, slot) => this.addSpot(slot, point));
    } else if (position > 0 && steps.length > 0) {
      this.drawMatrix(step ?? steps[steps.length - 1]);
    }

    const routeOf = animate ? this.routes(run, position, seeThrough) : undefined;
    let beats = 0;
    moment.cards.forEach((lying, slot) => {
      const before = run.moments[position - 1]?.cards[slot];
      // A card that has just left is drawn only for its way to the free pile.
      const drawn = lying ?? (animate ? before : null);
      if (!drawn) return;
      const end = lying ? (away.get(slot) ?? this.home(slot)) : this.freePile();
      const element = this.addCard(drawn, end, seeThrough, `number ${slot}`);
      if (lying) element.dataset.slot = `${slot}`;
      if (lying && step?.slots.includes(slot) && !("piles" in step)) element.classList.add("active");
      if (!routeOf) return;
      const route = routeOf(slot, end);
      const turns = Boolean(lying?.up && !before?.up && step?.action !== "align");
      beats = Math.max(beats, route.length - 1);
      const motion = element.animate(keyframes(route, end, turns), (route.length - 1) * BEAT_MS);
      if (!lying) motion.onfinish = () => element.remove();
    });
    return beats * BEAT_MS;
  }

  /** @returns {Point} */
  freePile() {
    return { x: MARGIN + 80, y: MARGIN };
  }

  /**
   * The points through which the card that ends at a slot passes, one a beat.
   * @param {Run} run
   * @param {number} position
   * @param {boolean} seeThrough
   * @returns {(slot: number, end: Point) => Point[]}
   */
  routes(run, position, seeThrough) {
    /** @type {Step | undefined} */
    const step = this.protocol.steps[position - 1];
    const [earlier, staged] = [this.away(position - 1), this.staged(step)];
    const start = (/** @type {number} */ slot) => earlier.get(slot) ?? this.home(slot);
    const stage = (/** @type {number} */ slot) => staged.get(slot) ?? this.home(slot);
    const opens = step && step.scene !== null && step.scene !== this.protocol.steps[position - 2]?.scene;
    return (slot, end) => {
      const at = step?.slots.indexOf(slot) ?? -1;
      if (!step || at < 0) {
        return step?.clears ? [start(slot), stage(slot), end] : [start(slot), end];
      }
      const { action, slots } = step;
      if (action === "input" || action === "place") return [this.freePile(), end];
      if (action === "discard") {
        const heap = { x: MARGIN + ROW_LABEL, y: this.size.workTop };
        return [start(slot), heap, { ...heap, x: heap.x + 16 }, end];
      }
      if (action !== "shift" && action !== "align") return [start(slot), end];
      const depth = slots.length / step.piles;
      const hidden = action === "shift" && !seeThrough;
      const source = hidden ? slot : slots[(at + run.moments[position].rotation * depth) % slots.length];
      const stack = stage(slots[at % depth]);
      const nudged = step.byRows ? { ...stack, y: stack.y + 16 } : { ...stack, x: stack.x + 16 };
      return [
        ...(opens ? [start(source)] : []),
        stage(source),
        ...(hidden ? [stack, nudged] : []),
        stage(slot),
        ...(step.clears ? [end] : []),
      ];
    };
  }
}

/**
 * @param {Point[]} route
 * @param {Point} end
 * @param {boolean} turns
 * @returns {Keyframe[]}
 */
function keyframes(route, end, turns) {
  return route.map(({ x, y }, at) => ({
    transform: `translate(${x - end.x}px, ${y - end.y}px) scaleX(${turns && at === 0 ? 0 : 1})`,
    easing: "ease-in-out",
  }));
}
