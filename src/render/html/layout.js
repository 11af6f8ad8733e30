// Where things lie on the table, in pixels: the free pile, the places, and below them the matrix.
/* exported Layout */

/** @typedef {{ x: number, y: number }} Point */

const MARGIN = 12;
/** Room for "row 12" on the left of a matrix. */
const ROW_LABEL = 48;
/** Room for the numbers above a matrix's columns. */
const COLUMN_LABEL = 20;
/** Room for one line of the name above a card. */
const NAME_LINE = 11;
/** Sets the cards that a grid carries along apart from it. */
const GRID_GAP = 10;

class Layout {
  /**
   * Cards are as large as the widest matrix allows; past a point, it is laid in bands instead.
   * @param {Protocol} protocol
   * @param {number} width
   */
  constructor(protocol, width) {
    const { scenes, places, names, steps } = protocol;
    const room = width - 2 * MARGIN;
    const columns = Math.max(1, ...scenes.map((scene) => scene.rows[0].length));
    const rows = Math.max(1, ...scenes.map((scene) => scene.rows.length));
    const largest = room < 500 || places > 40 || rows > 5 ? 35 : 46;
    const beside = room - ROW_LABEL - GRID_GAP;
    const across = Math.max(28, Math.min(largest, Math.floor(beside / columns)));
    const card = { width: across - 8, height: Math.round((across - 8) * 1.35) };
    const headroom = NAME_LINE * (names.some((name) => name.row) ? 2 : 1);
    const down = headroom + card.height + 23;
    const perLine = Math.max(1, Math.floor((room + 8) / across));
    const perBand = Math.max(1, Math.floor(beside / across));
    const placesTop = MARGIN + card.height + 30 + headroom;
    const workTop = placesTop + Math.ceil(places / perLine) * down + COLUMN_LABEL + 6;
    this.protocol = protocol;
    this.size = { across, down, card, headroom, perLine, perBand, placesTop, workTop };
    this.outputs = steps.flatMap((step) =>
      step.action === "output" ? [{ port: protocol.outputs[step.port], slots: step.slots }] : [],
    );
  }

  /** Enough for every step, so that the page does not jump. */
  height() {
    const { workTop, card } = this.size;
    const corners = this.protocol.scenes.map((scene) =>
      this.cell(scene, scene.rows.length - 1, scene.rows[0].length - 1),
    );
    const tops = [...corners, ...this.answerLayout().points.values()].map(({ y }) => y);
    return Math.max(workTop, ...tops) + card.height + 26;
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
    const { across, down, perBand, workTop } = this.size;
    const [rows, columns] = scene.grid ?? [Infinity, Infinity];
    const bandHeight = scene.rows.length * down + COLUMN_LABEL + (scene.grid ? GRID_GAP : 0);
    return {
      x: MARGIN + ROW_LABEL + (column % perBand) * across + (column >= columns ? GRID_GAP : 0),
      y: workTop + Math.floor(column / perBand) * bandHeight + row * down + (row >= rows ? GRID_GAP : 0),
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
    const point = () => ({ x: MARGIN + column * across, y: workTop + line * (down + 4) });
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
   * From the top to the bottom of the cards that matter after so many steps, with their labels.
   * @param {number} position
   */
  focus(position) {
    const { steps } = this.protocol;
    const { card, headroom } = this.size;
    const step = steps[Math.min(position, steps.length) - 1];
    const points = [...this.away(position).values()];
    if (step?.clears && position <= steps.length) {
      // The cards have gone back, and the empty matrix shows where from.
      this.staged(step).forEach((point, slot) => points.push(point, this.home(slot)));
    }
    if (step && points.length === 0) points.push(...step.slots.map((slot) => this.home(slot)));
    const tops = points.map(({ y }) => y);
    if (tops.length === 0) return undefined;
    return { top: Math.min(...tops) - headroom - COLUMN_LABEL, bottom: Math.max(...tops) + card.height + 22 };
  }
}
