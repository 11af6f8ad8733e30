// Joins the controls to the worksheet, and the worksheet to the work on it.

import { byId, field, placed } from "./dom.js";
import { Editor } from "./editor.js";
import { example, exampleGroups, pathOfExample } from "./examples.js";
import { ENDINGS, print, save } from "./files.js";
import { Refusal } from "./library.js";
import { BLANK, recall, remember, SWITCHES, toFragment } from "./link.js";
import { Plans } from "./plans.js";
import { setPanel } from "./results.js";
import { reasonOf, unlessStopped, Work } from "./work.js";

/** @import { Panel } from "./results.js" */
/** @import { Worksheet, Format } from "./types.js" */

/** The pause in typing after which the text is read. */
const PAUSE_MS = 300;

const FIRST_EXAMPLE = "class-vote.poly";

let worksheet = BLANK;
let pause = 0;

const editor = new Editor(() => change({ text: editor.text }, PAUSE_MS));
const plans = new Plans((plan) => {
  worksheet = { ...worksheet, plan };
  start();
});
const work = new Work(editor, plans);

function start() {
  clearTimeout(pause);
  remember(worksheet, false);
  field("example").value = pathOfExample(worksheet.text) ?? "";
  byId("stopped").hidden = true;
  for (const notice of ["file-notice", "text-notice"]) byId(notice).textContent = "";
  work.show(worksheet, () => (byId("options").hidden = !work.isCircuit)).catch(unlessStopped);
}

/**
 * A change of the text or of an option gives other plans, so the compiler picks anew.
 * @param {Partial<Worksheet>} changes
 */
function change(changes, wait = 0) {
  worksheet = { ...worksheet, plan: null, ...changes };
  work.outdate();
  clearTimeout(pause);
  pause = setTimeout(start, wait);
}

/** @param {Worksheet} whole */
function load(whole) {
  editor.text = whole.text;
  field("modulus").value = whole.modulus;
  for (const name of SWITCHES) field(name).checked = whole[name];
  if (whole.modulus || whole.reveal || whole.loops) byId("more-options").setAttribute("open", "");
  change({ ...whole, text: editor.text });
}

/**
 * Loads another text, and leaves this one in the tab's history.
 * @param {Worksheet} whole
 */
function replace(whole) {
  remember(worksheet, false);
  remember(whole, true);
  load(whole);
}

/**
 * @param {string} notice Where a refusal is shown.
 * @param {() => Promise<void>} action
 */
function attempt(notice, action) {
  byId(notice).textContent = "";
  action()
    .catch((thrown) => (byId(notice).textContent = placed(reasonOf(thrown))))
    .catch(unlessStopped);
}

async function copyLink() {
  const fragment = toFragment(worksheet);
  if (!fragment) return "This text is too long for a link. Press Save, and send that file.";
  const link = location.href.split("#")[0] + fragment;
  const isCopied = await navigator.clipboard?.writeText(link).then(
    () => true,
    () => false,
  );
  const words = isCopied ? "The link is copied." : "The link is in the address bar. Copy it from there.";
  if (location.protocol !== "file:") return words;
  return `${words} It works only on this computer, unless the page is put on a web site. To share by mail, press Save, and send that file with this page.`;
}

byId("example").append(...exampleGroups());
byId("example").onchange = () => field("example").value && replace(example(field("example").value));
byId("new").onclick = () => {
  replace(BLANK);
  byId("help").setAttribute("open", "");
  editor.focus();
};
byId("open").onclick = () => byId("file").click();
byId("file").onchange = () =>
  attempt("text-notice", async () => {
    const [file] = field("file").files ?? [];
    field("file").value = "";
    if (!file) return;
    const text = await work.open(new Uint8Array(await file.arrayBuffer())).catch((thrown) => {
      throw new Refusal({ cause: `${file.name} was not opened: ${placed(reasonOf(thrown))}` });
    });
    if (!text.trim()) throw new Refusal({ cause: `${file.name} is empty.` });
    replace({ ...BLANK, text });
  });
byId("save").onclick = () => save(work.title, work.isCircuit ? ".poly" : ".cards", worksheet.text);
byId("share").onclick = async () => (byId("text-notice").textContent = await copyLink());

for (const name of SWITCHES) byId(name).onchange = () => change({ [name]: field(name).checked });
byId("modulus").oninput = () => change({ modulus: field("modulus").value }, PAUSE_MS);

for (const [format, ending] of /** @type {[Format, string][]} */ (Object.entries(ENDINGS))) {
  byId(`save-${format}`).onclick = () =>
    attempt("file-notice", async () => save(work.title, ending, await work.render(worksheet, format)));
}
byId("print").onclick = () => attempt("file-notice", async () => print(await work.render(worksheet, "html")));
byId("enlarge").hidden = !document.fullscreenEnabled;
byId("enlarge").onclick = () =>
  byId("stage")
    .requestFullscreen()
    .then(() => byId("stage").querySelector("iframe")?.focus());

byId("stop").onclick = () => {
  work.stop();
  for (const panel of document.querySelectorAll("[data-state=stale]"))
    setPanel(/** @type {Panel} */ (panel.id), "empty");
  byId("stopped").hidden = false;
  byId("resume").focus();
};
byId("resume").onclick = start;

addEventListener("popstate", () => load(recall() ?? example(FIRST_EXAMPLE)));
addEventListener("beforeunload", (event) => {
  if (!remember(worksheet, false)) event.preventDefault();
});

load(recall() ?? example(FIRST_EXAMPLE));
