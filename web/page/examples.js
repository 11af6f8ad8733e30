// The menu of the examples under circuits/.

import { EXAMPLES } from "built:parts";

import { html } from "./dom.js";
import { BLANK } from "./link.js";

/** @import { Worksheet } from "./types.js" */

/** The comment line of an example that shows how to run it. */
const COMMAND = /^#\s+polycard .*\n/gm;

/**
 * An example opens with the options of its command in place of that line. A circuit's comment is
 * put on one line, for the editor to wrap.
 * @param {string} path
 * @returns {Worksheet}
 */
export function example(path) {
  const [command = ""] = EXAMPLES[path].match(COMMAND) ?? [];
  const text = path.endsWith(".poly")
    ? EXAMPLES[path].replace(COMMAND, "").replace(/(?<=^# .*)\n# /gm, " ")
    : EXAMPLES[path];
  return { ...BLANK, text, late: command.includes("--lay late"), ordinary: command.includes("--deck ordinary") };
}

/** @param {string} text */
export function pathOfExample(text) {
  return Object.keys(EXAMPLES).find((path) => example(path).text === text);
}

export function exampleGroups() {
  const name = (/** @type {string} */ path) => path.replace(/^.*\/|\..*$/g, "").replaceAll("-", " ");
  const paths = Object.keys(EXAMPLES).sort((a, b) => name(a).localeCompare(name(b)));
  return Object.entries({ ".poly": "Circuits", ".cards": "Protocols, step by step" }).map(([end, label]) => {
    const options = paths.filter((path) => path.endsWith(end)).map((value) => html("option", { value }, name(value)));
    return html("optgroup", { label }, ...options);
  });
}
