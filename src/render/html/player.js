// The controls, and the words for each click.

/** How long play rests once the cards lie still: long enough to read the words. */
const REST_MS = 2200;
/** The runs that are dealt in search of one that reaches a linked step. */
const DEALS = 50;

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
 * What everyone learnt in a step, and where that leads.
 * @param {Protocol} protocol
 * @param {Moment} moment
 * @param {boolean} rotated Whether the cards have been rotated since, so that they lie otherwise.
 */
function remark(protocol, { step, sight, answer, index }, rotated = false) {
  const target = step.action === "look" ? step.branches.find(([faces]) => faces === sight)?.[1] : undefined;
  const leadsBack = (target ?? (step.action === "goto" ? step.to : Infinity)) <= index;
  if (step.action === "goto") return leadsBack ? `Back to step ${step.to + 1}.` : "";
  const who = rotated ? "Before rotating, everyone" : "Everyone";
  const seen = sight === undefined ? "" : `${who} saw ${spellSight(protocol, step, sight)}`;
  const way = target === undefined ? "" : `, so ${leadsBack ? "back" : "on"} to step ${target + 1}`;
  const told = answer && step.action !== "output" ? `So ${spellAnswer(protocol, answer)}.` : "";
  return [seen && `${seen}${way}.`, told].filter(Boolean).join(" ");
}

class Player {
  /** @param {Protocol} protocol */
  constructor(protocol) {
    this.protocol = protocol;
    // Many circuits are meant for bits alone, as a vote is.
    const rank = (/** @type {number} */ at) => (at % 3 === 2 ? 0 : 1);
    this.fields = new InputFields(protocol, byId("inputs", HTMLElement), rank, protocol.examples[0]);
    this.seeThrough = byId("see-through", HTMLInputElement);
    this.numbers = byId("numbers", HTMLInputElement);
    this.slider = byId("position", HTMLInputElement);
    this.chart = byId("chart", SVGSVGElement);
    this.felt = new Felt(byId("felt", HTMLElement), protocol);
    this.run = this.deal();
    this.position = 0;
    /** The timer of the next click, while playing. @type {number | undefined} */
    this.timer = undefined;
  }

  get last() {
    return this.run.clicks.length - 1;
  }

  /** @returns {Run} A new run on the inputs in the fields. */
  deal() {
    const inputs = this.fields.read();
    setText("input-error", typeof inputs === "string" ? inputs : "");
    if (typeof inputs !== "string") return record(this.protocol, inputs);
    // With a bad input there is nothing to play, least of all the run of the value before it.
    return { clicks: this.run.clicks.slice(0, 1), answers: "", fault: "" };
  }

  restart() {
    this.run = this.deal();
    this.goTo(0);
  }

  /** @param {number} position */
  goTo(position, keepPlaying = false) {
    const target = Math.max(0, Math.min(position, this.last));
    const moves = target === this.position + 1 && !matchMedia("(prefers-reduced-motion: reduce)").matches;
    this.position = target;
    const moving = this.draw(moves);
    clearTimeout(this.timer);
    const playing = keepPlaying && target < this.last;
    this.timer = playing ? setTimeout(() => this.goTo(target + 1, true), moving + REST_MS) : undefined;
    setText("play", playing ? "Pause" : "Play");
  }

  /**
   * Goes to the step that a link such as `#step-7` names, in a run that takes its branch.
   * @param {string} hash
   */
  follow(hash) {
    const index = Number(/^#step-(\d+)$/.exec(hash)?.[1]) - 1;
    if (!(index in this.protocol.steps)) return this.goTo(this.position);
    const find = () =>
      this.run.clicks.findIndex(({ moments }) => moments.some((moment) => moment.index === index));
    for (let deals = 0; find() < 0 && deals < DEALS; deals++) this.run = this.deal();
    byId("player", HTMLElement).scrollIntoView();
    this.goTo(find());
  }

  togglePlay() {
    if (this.timer !== undefined) return this.goTo(this.position);
    if (this.position === this.last) this.restart();
    this.goTo(this.position + 1, true);
  }

  /** What each element of the narration says. */
  words() {
    const { run, position, protocol } = this;
    const { moments, scene } = run.clicks[position];
    const join = (/** @type {string[]} */ sentences) => sentences.filter(Boolean).join(" ");
    const answer = position === this.last ? run.fault || run.answers : "";
    if (position === 0) {
      const why = join([...document.querySelectorAll(".introduction")].map((note) => note.textContent ?? ""));
      return {
        counter: "Start",
        operation: "",
        sentence: `${protocol.inputs.length > 0 ? "Choose the secrets above, then" : "Press"} Next or Play.`,
        seen: "",
        why,
        answer,
      };
    }
    if (position === this.last && !run.fault) {
      const sentence =
        scene === run.clicks[position - 1].scene
          ? "Everyone knows the answer."
          : "Turn over the cards of the answer.";
      return {
        counter: "End",
        operation: "",
        sentence,
        seen: "",
        why: document.getElementById("caution")?.textContent ?? "",
        answer,
      };
    }
    const { index, step } = moments[moments.length - 1];
    // The steps that lead up to the last without a jump.
    const first =
      moments.find((moment, at) => index - moment.index === moments.length - 1 - at)?.index ?? index;
    const rotated = moments.some((moment) => moment.step.action === "align");
    return {
      counter: `${first < index ? `Steps ${first + 1}–` : "Step "}${index + 1} of ${protocol.steps.length}`,
      operation: step.operation,
      sentence: join(
        moments.map((moment) =>
          moment.step.action === "goto" ? remark(protocol, moment) : moment.step.text,
        ),
      ),
      seen: join(
        moments.map((moment) => (moment.step.action === "goto" ? "" : remark(protocol, moment, rotated))),
      ),
      why: join(moments.map((moment) => moment.step.why)),
      answer,
    };
  }

  /** Returns how long the cards will move, in milliseconds. */
  draw(moves = false) {
    const { run, position, felt } = this;
    const words = this.words();
    for (const [id, text] of Object.entries(words)) setText(id, text);
    // A disabled button would drop the keyboard's focus.
    byId("back", HTMLElement).ariaDisabled = `${position === 0}`;
    for (const id of ["next", "end"]) byId(id, HTMLElement).ariaDisabled = `${position === this.last}`;
    Object.assign(this.slider, { max: this.last, value: position, ariaValueText: words.counter });
    drawChart(this.chart, run, position);
    const [click, seeThrough] = [run.clicks[position], this.seeThrough.checked];
    const cards = felt.draw(click, { seeThrough, numbers: this.numbers.checked });
    return moves ? animate(felt, cards, [run.clicks[position - 1], click], seeThrough) : 0;
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    const { target, key } = event;
    const typing = target instanceof Element && target.matches("select, [type=text]");
    // Further down, the keys scroll the instructions.
    const away = byId("player", HTMLElement).getBoundingClientRect().bottom < innerHeight / 2;
    if (typing || away || event.altKey || event.ctrlKey || event.metaKey) return;
    /** @type {Record<string, string | undefined>} */
    const controls = {
      ArrowLeft: "back",
      ArrowRight: "next",
      End: "end",
      p: "play",
      s: "see-through",
      n: "numbers",
    };
    const control = controls[key.length === 1 ? key.toLowerCase() : key];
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
    byId("inputs", HTMLElement).oninput = () => this.restart();
    this.seeThrough.onchange = this.numbers.onchange = () => this.draw();
    this.slider.oninput = () => this.goTo(this.slider.valueAsNumber);
    this.chart.onclick = ({ clientX }) => this.goTo(positionAt(this.chart, this.run, clientX));
    byId("steps", HTMLElement).onclick = ({ target }) => {
      if (target instanceof HTMLAnchorElement) this.follow(target.hash);
    };
    addEventListener("keydown", (event) => this.onKey(event));
    addEventListener("hashchange", () => this.follow(location.hash));
    addEventListener("resize", () => this.draw());
  }
}

document.body.classList.add("live");
const player = new Player(JSON.parse(byId("protocol", HTMLScriptElement).text));
new Tally(player.protocol);
player.listen();
player.follow(location.hash);
