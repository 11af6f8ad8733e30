// Draws the table and moves the cards on it.
//
// An element stands for a position and never for a card, and in the players' view the cards of a
// secret move all pass through one point. So neither the markup nor the motion gives a suit away.
/* exported TableView */

const BEAT_MS = 450;

class TableView {
  /**
   * @param {HTMLElement} element
   * @param {Protocol} protocol
   */
  constructor(element, protocol) {
    this.element = element;
    this.protocol = protocol;
    this.layout = new Layout(protocol, 0);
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
    const { width, height } = this.layout.size.card;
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
    const { across, card } = this.layout.size;
    const y = MARGIN + card.height / 2 - 7;
    this.add("label title", { x: MARGIN, y }, "Free pile");
    const left = [this.protocol.clubs - moment.clubs, this.protocol.hearts - moment.hearts];
    [CLUB, HEART].forEach((suit, at) => {
      const point = { x: MARGIN + 80 + at * (across + 48), y: MARGIN };
      if (left[at] > 0) this.addCard({ suit, up: true }, point, false, "free pile");
      else this.add("spot suit", point, suit);
      this.add("label title", { x: point.x + card.width + 5, y }, `× ${left[at]}`);
    });
  }

  /**
   * Outlines each pile, in parts if it runs through several bands.
   * @param {Step & { piles: number, byRows: boolean }} step
   * @param {Scene} scene
   */
  drawPiles(step, scene) {
    const { card, headroom, perBand } = this.layout.size;
    const [rows, columns] = [scene.rows.length, scene.rows[0].length];
    const outline = (/** @type {Point} */ first, /** @type {Point} */ last) => {
      const { style } = this.add("pile", { x: first.x - 3, y: first.y - headroom - 4 });
      style.width = `${last.x - first.x + card.width + 6}px`;
      style.height = `${last.y - first.y + headroom + card.height + 21}px`;
    };
    const cell = this.layout.cell.bind(this.layout, scene);
    for (let pile = 0; pile < step.piles; pile++) {
      if (!step.byRows) outline(cell(0, pile), cell(rows - 1, pile));
      for (let first = 0; step.byRows && first < columns; first += perBand) {
        outline(cell(pile, first), cell(pile, Math.min(first + perBand, columns) - 1));
      }
    }
  }

  /** @param {Step} step */
  drawMatrix(step) {
    const scene = this.protocol.scenes[step.scene ?? -1];
    if (!scene) return;
    const { card, headroom, perBand } = this.layout.size;
    if (step.action === "shift" || step.action === "align") this.drawPiles(step, scene);
    scene.rows[0].forEach((_, column) => {
      const top = this.layout.cell(scene, 0, column);
      const y = top.y - headroom - 18;
      this.add("label centred", { x: top.x + card.width / 2, y }, `${column + 1}`);
      if (column % perBand > 0) return;
      this.add("label", { x: MARGIN, y }, "column");
      scene.rows.forEach((_, row) => {
        const y = this.layout.cell(scene, row, column).y + card.height / 2 - 6;
        this.add("label", { x: MARGIN, y }, `row ${row + 1}`);
      });
    });
    this.layout.staged(step).forEach((point, slot) => this.addSpot(slot, point));
  }

  /**
   * Writes a name above a card, and its position on it.
   * @param {HTMLElement} card
   * @param {Point} point
   * @param {Label} label
   */
  addLabel(card, point, [name, position]) {
    const { size } = this.layout;
    const { tag, row } = this.protocol.names[name];
    const lines = [position === null ? `(${tag})` : tag, row].filter(Boolean);
    const above = { x: point.x + size.card.width / 2, y: point.y - lines.length * NAME_LINE - 2 };
    const element = this.add("label centred name", above, lines.join("\n"));
    // A character is a little over half as wide as it is high.
    const longest = Math.max(...lines.map((line) => line.length));
    element.style.fontSize = `${Math.min(NAME_LINE, (1.35 * size.across) / longest)}px`;
    element.ariaHidden = "true";
    if (position !== null) card.dataset.position = `${position}`;
    card.ariaLabel += `, ${position === null ? "from" : `card ${position} of`} ${tag} ${row}`.trimEnd();
  }

  /**
   * Draws the table after so many steps.
   * @param {Run} run
   * @param {number} position
   * @param {{ seeThrough: boolean, animate: boolean }} how
   * @returns {number} How long the cards will move, in milliseconds.
   */
  show(run, position, { seeThrough, animate }) {
    const width = this.element.parentElement?.clientWidth ?? 0;
    this.layout = new Layout(this.protocol, width);
    const { card, headroom, placesTop } = this.layout.size;
    const { steps, places } = this.protocol;
    const moment = run.moments[position];
    const away = this.layout.away(position);
    /** @type {Step | undefined} */
    const step = steps[position - 1];
    const showsAnswer = position > steps.length && this.layout.outputs.length > 0;
    this.element.replaceChildren();
    this.element.style.cssText = `width: ${width}px; height: ${this.layout.height()}px;
      --card-width: ${card.width}px; --card-height: ${card.height}px; --name-line: ${NAME_LINE}px`;

    this.drawFreePile(moment);
    this.add("label title", { x: MARGIN, y: placesTop - headroom - 20 }, "Places");
    for (let slot = 0; slot < places; slot++) this.addSpot(slot, this.layout.home(slot));
    if (showsAnswer) {
      for (const [text, point] of this.layout.answerLayout().labels) this.add("label", point, text);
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
      const end = lying ? (away.get(slot) ?? this.layout.home(slot)) : this.freePile();
      const element = this.addCard(drawn, end, seeThrough, `number ${slot}`);
      if (lying) element.dataset.slot = `${slot}`;
      const label = moment.labels[slot];
      // The answer's rows have their names already.
      if (label && !(showsAnswer && away.has(slot))) this.addLabel(element, end, label);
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
    const [earlier, staged] = [this.layout.away(position - 1), this.layout.staged(step)];
    const start = (/** @type {number} */ slot) => earlier.get(slot) ?? this.layout.home(slot);
    const stage = (/** @type {number} */ slot) => staged.get(slot) ?? this.layout.home(slot);
    const opens = step && step.scene !== null && step.scene !== this.protocol.steps[position - 2]?.scene;
    return (slot, end) => {
      const at = step?.slots.indexOf(slot) ?? -1;
      if (!step || at < 0) {
        return step?.clears ? [start(slot), stage(slot), end] : [start(slot), end];
      }
      const { action, slots } = step;
      if (action === "input" || action === "place") return [this.freePile(), end];
      if (action === "discard") {
        const heap = { x: MARGIN + ROW_LABEL, y: this.layout.size.workTop };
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
