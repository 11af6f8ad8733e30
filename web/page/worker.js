// Runs the library off the page's thread. The first message is the library, and the rest are requests.

import { answer, initSync, open } from "built:library";

/** @import { Reply, Request } from "./types.js" */

const ELSEWHERE = "Your text is safe. Try a smaller one, or save it and give it to the polycard command.";

let panic = "";
Object.assign(globalThis, { notePanic: (/** @type {string} */ message) => (panic = message) });

/**
 * Why the library stopped short. Rust does not panic when its memory runs out, but only traps.
 * @param {unknown} thrown
 */
function causeOf(thrown) {
  if (/overflow/.test(panic)) return `This needs larger numbers than polycard has in a browser. ${ELSEWHERE}`;
  if (panic) return `polycard has a fault here. Your text is safe; please report it, with this: ${panic}`;
  return `This needs more memory than polycard has in a browser (${thrown}). ${ELSEWHERE}`;
}

/** @param {string} packed */
function fromBase64(packed) {
  // Browsers have had this quicker way only since 2025.
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(packed);
  const text = atob(packed);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

/** @param {string} packed The library, gzipped and in base 64. */
async function start(packed) {
  // Safari's engine does not let the worker of a local file read a Blob.
  const stream = new Response(fromBase64(packed)).body?.pipeThrough(new DecompressionStream("gzip"));
  initSync({ module: await WebAssembly.compile(await new Response(stream).arrayBuffer()) });
}

/**
 * @param {Request} request
 * @returns {Reply}
 */
function reply(request) {
  try {
    return JSON.parse("bytes" in request ? open(request.bytes) : answer(JSON.stringify(request)));
  } catch (thrown) {
    return { error: { cause: causeOf(thrown) }, isFatal: true };
  }
}

onmessage = ({ data: packed }) => {
  postMessage("running");
  const started = start(packed);
  // An error that is reported reaches the page, as that of a script that cannot load does.
  onmessage = ({ data: request }) => started.then(() => postMessage(reply(request)), reportError);
};
