// The controls.

/** Rings up to this size get a menu of their values. */
const MENU_VALUES = 32n;
/** How long play rests on a step once the cards lie still. */
const REST_MS = 1100;

/**
 * @template {Element} T
 * @param {string} id
 * @param {new () => T} type
 */
function byId(id, type) {
  const element = document.getElementById(id);
  if (!(element instanceof type)) throw new TypeError(`the page has no #${id}`);
  return element;
}

/**
 * @param {string} id
 * @param {string} text
 */
function setText(id, text) {
  byId(id, HTMLElement).textContent = text;
}

/**
 * @param {Port} port
 * @param {bigint} modulus
 * @param {bigint} value
 */
function addField(port, modulus, value) {
  const field = document.createElement(modulus <= MENU_VALUES ? "select" : "input");
  if (field instanceof HTMLSelectElement) {
    for (let each = 0n; each < modulus; each++) field.add(new Option(`${each}`));
  } else {
    Object.assign(field, { type: "text", inputMode: "numeric", size: `${modulus}`.length + 1 });
  }
  field.value = `${value}`;
  const label = document.createElement("label");
  label.append(`${port.name} = `, field);
  byId("inputs", HTMLElement).append(label);
  return field;
}

/**
 * The step that a link such as `#step-7` names, or the start.
 * @param {string} hash
 */
function linkedStep(hash) {
  return Number(/^#step-(\d+)$/.exec(hash)?.[1] ?? 0);
}

/** @param {{ clubs: number, hearts: number }} cards */
function suitCounts({ clubs, hearts }) {
  return `${clubs}\u00a0${CLUB} and ${hearts}\u00a0${HEART}`;
}

class Player {
  /** @param {Protocol} protocol */
  constructor(protocol) {
    const modulus = BigInt(protocol.modulus);
    this.protocol = protocol;
    // Many circuits are meant for bits alone, as a vote is.
    /** @type {bigint[]} */
    this.inputs = protocol.inputs.map((_, at) => (at % 3 === 2 ? 0n : 1n));
    this.fields = protocol.inputs.map((port, at) => addField(port, modulus, this.inputs[at]));
    this.seeThrough = byId("see-through", HTMLInputElement);
    this.slider = byId("position", HTMLInputElement);
    this.chart = byId("chart", SVGSVGElement);
    this.table = new TableView(byId("table", HTMLElement), protocol);
    this.run = play(protocol, this.inputs);
    this.position = 0;
    /** The timer of the next step, while playing. @type {number | undefined} */
    this.timer = undefined;
  }

  get last() {
    return this.run.moments.length - 1;
  }

  /** Takes the inputs from their fields, if all are values, and deals anew. */
  restart() {
    const modulus = BigInt(this.protocol.modulus);
    const texts = this.fields.map((field) => field.value.trim());
    const bad = texts.findIndex((text) => !/^\d+$/.test(text) || BigInt(text) >= modulus);
    this.fields.forEach((field, at) => (field.ariaInvalid = `${at === bad}`));
    const name = this.protocol.inputs[bad]?.name;
    setText("input-error", bad < 0 ? "" : `${name} must be a whole number from 0 to ${modulus - 1n}.`);
    if (bad < 0) this.inputs = texts.map(BigInt);
    this.run = play(this.protocol, this.inputs);
    // With a bad input there is nothing to play, least of all the run of the value before it.
    if (bad >= 0) this.run = { moments: this.run.moments.slice(0, 1), answers: [], fault: "" };
    this.goTo(0);
  }

  /** @param {number} position */
  goTo(position, keepPlaying = false) {
    const target = Math.max(0, Math.min(position, this.last));
    const still = matchMedia("(prefers-reduced-motion: reduce)").matches;
    const animate = target === this.position + 1 && !still;
    this.position = target;
    const moving = this.draw(animate);
    this.reveal();
    clearTimeout(this.timer);
    const playing = keepPlaying && target < this.last;
    this.timer = playing ? setTimeout(() => this.goTo(target + 1, true), moving + REST_MS) : undefined;
    setText("play", playing ? "Pause" : "Play");
  }

  /** Scrolls as little as brings the step's cards into view, or their top if they are too many. */
  reveal() {
    const focus = this.table.layout.focus(this.position);
    const table = this.table.element.getBoundingClientRect();
    // The console sticks to the top of the window.
    const covered = byId("console", HTMLElement).offsetHeight;
    // Whoever has scrolled on to the instructions is left to read them.
    if (!focus || table.bottom < 0) return;
    const hiddenBelow = table.top + focus.bottom - innerHeight;
    scrollBy(0, Math.min(Math.max(0, hiddenBelow), table.top + focus.top - covered));
  }

  togglePlay() {
    if (this.timer !== undefined) return this.goTo(this.position);
    if (this.position === this.last) this.restart();
    this.goTo(this.position + 1, true);
  }

  /** The counter, the operation and the sentence. */
  words() {
    const { steps, outputs } = this.protocol;
    if (this.position === 0) {
      return ["Start.", "", "All cards lie in the free pile. Choose the inputs, then Next or Play."];
    }
    if (this.position > steps.length) {
      const outcome = outputs.length > 0 ? "Turn over the cards of the answer." : "Everyone knows:";
      return ["End.", "", outcome];
    }
    const { operation, text } = steps[this.position - 1];
    const { remark } = this.run.moments[this.position];
    return [`Step ${this.position} of ${steps.length}.`, operation, `${text} ${remark}`];
  }

  /** Returns how long the cards will move, in milliseconds. */
  draw(animate = false) {
    const { run, position, protocol } = this;
    const [counter, operation, sentence] = this.words();
    const { clubs, hearts } = run.moments[position];
    const atEnd = position === this.last;
    setText("counter", counter);
    setText("operation", operation);
    setText("sentence", sentence);
    setText("answer", atEnd ? run.fault || run.answers.join(", ") : "");
    const [used, deck] = [run.moments[position], protocol].map(suitCounts);
    setText("usage", `Cards in use: ${clubs + hearts} (${used}). The deck has ${deck}.`);
    const named = run.moments[position].labels.flatMap((label) => (label ? protocol.names[label[0]] : []));
    const notes = named.flatMap(({ tag, note }) => (note ? `${tag} is ${note}.` : []));
    setText("notes", [...new Set(notes)].join("\n"));
    // A disabled button would drop the keyboard's focus.
    byId("back", HTMLElement).ariaDisabled = `${position === 0}`;
    for (const id of ["next", "end"]) byId(id, HTMLElement).ariaDisabled = `${atEnd}`;
    Object.assign(this.slider, { max: this.last, value: position, ariaValueText: counter });
    drawChart(this.chart, run, position);
    return this.table.show(run, position, { seeThrough: this.seeThrough.checked, animate });
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    const { target, key } = event;
    const typing = this.fields.some((field) => field === target);
    if (typing || event.altKey || event.ctrlKey || event.metaKey) return;
    /** @type {Record<string, string | undefined>} */
    const controls = { ArrowLeft: "back", ArrowRight: "next", End: "end", p: "play", s: "see-through" };
    const control = controls[key.length === 1 ? key.toLowerCase() : key];
    // Further down, Home and End scroll the instructions.
    if (byId("player", HTMLElement).getBoundingClientRect().bottom < 0) return;
    if (key === "Home") this.goTo(0);
    else if (control) byId(control, HTMLElement).click();
    else return;
    event.preventDefault();
  }

  listen() {
    const clicks = {
      restart: () => this.restart(),
      back: () => this.goTo(this.position - 1),
      play: () => this.togglePlay(),
      next: () => this.goTo(this.position + 1),
      end: () => this.goTo(this.last),
    };
    for (const [id, act] of Object.entries(clicks)) byId(id, HTMLElement).onclick = act;
    for (const field of this.fields) field.oninput = () => this.restart();
    this.seeThrough.onchange = () => this.draw();
    this.slider.oninput = () => this.goTo(this.slider.valueAsNumber);
    this.chart.onclick = ({ clientX }) => this.goTo(positionAt(this.chart, this.run, clientX));
    byId("steps", HTMLElement).onclick = ({ target }) => {
      if (!(target instanceof HTMLAnchorElement)) return;
      byId("player", HTMLElement).scrollIntoView();
      this.goTo(linkedStep(target.hash));
    };
    addEventListener("keydown", (event) => this.onKey(event));
    addEventListener("hashchange", () => this.goTo(linkedStep(location.hash)));
    addEventListener("resize", () => this.draw());
  }
}

byId("player", HTMLElement).hidden = false;
const player = new Player(JSON.parse(byId("protocol", HTMLScriptElement).text));
player.listen();
player.goTo(linkedStep(location.hash));
