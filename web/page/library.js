// The page's way to the library: workers that answer one request at a time, and can be stopped.

import { WORKER } from "built:parts";

import { byId } from "./dom.js";

/** @import { Message, Reply, Request } from "./types.js" */

/** An error that the library gave, or a limit of the browser. */
export class Refusal extends Error {
  /** @param {Message} reason */
  constructor(reason) {
    super(reason.cause);
    this.reason = reason;
  }
}

/** @param {ErrorEvent} event */
function tooOld({ message = "its worker did not start" }) {
  return {
    cause: `This browser cannot run polycard (${message}). It needs WebAssembly and workers, as browsers have had them since 2023.`,
  };
}

const SCRIPT = URL.createObjectURL(new Blob([WORKER], { type: "text/javascript" }));

export class Library {
  /** @type {Promise<Worker> | undefined} */
  #worker;
  /** @type {Promise<unknown>} */
  #queue = Promise.resolve();

  /**
   * Rejects with a Refusal, or with the signal's reason once that is aborted.
   * @param {Request} request
   * @param {AbortSignal} signal
   * @returns {Promise<any>} What types.js describes for the task.
   */
  ask(request, signal) {
    const answered = this.#queue.then(() => this.#send(request, signal));
    this.#queue = answered.catch(() => {});
    return answered;
  }

  /**
   * @param {Request} request
   * @param {AbortSignal} signal
   */
  async #send(request, signal) {
    const worker = await this.start();
    signal.throwIfAborted();
    const listening = new AbortController();
    /** @type {Reply | undefined} */
    const reply = await new Promise((resolve) => {
      signal.addEventListener("abort", () => resolve(undefined), { signal: listening.signal });
      worker.onmessage = ({ data }) => resolve(data);
      worker.onerror = (event) => resolve({ error: tooOld(event), isFatal: true });
      worker.postMessage(request);
    });
    listening.abort();
    if (reply && "value" in reply) return reply.value;
    // WebAssembly cannot be interrupted, and after a trap its memory is not to be trusted.
    if (!reply || reply.isFatal) {
      worker.terminate();
      this.#worker = undefined;
    }
    throw reply ? new Refusal(reply.error) : signal.reason;
  }

  /** Starts the worker, unless it runs. It then unpacks the library without holding up the page. */
  start() {
    return (this.#worker ??= new Promise((resolve, reject) => {
      const worker = new Worker(SCRIPT);
      worker.onmessage = () => resolve(worker);
      worker.onerror = (event) => reject(new Refusal(tooOld(event)));
      worker.postMessage(byId("library").textContent);
    }));
  }
}
