// A worksheet in the page's address, after the `#`, which a browser sends to no server.

/** @import { Worksheet, Scheme } from "./types.js" */

export const SWITCHES = /** @type {const} */ (["late", "ordinary", "reveal", "loops"]);

/** @type {Worksheet} */
export const BLANK = { text: "", modulus: "", late: false, ordinary: false, reveal: false, loops: false, plan: null };

/** Browsers refuse or cut addresses of some megabytes, and mail programs far shorter ones. */
const LONGEST = 60_000;

const OPENING = "#circuit=";
const LAST_OPTION = new RegExp(
  `&(?:(${SWITCHES.join("|")})=1|modulus=([^&]*)|plan=(onehot|binary|crt|compact)-(\\d{1,15})-(\\d{1,15}))$`,
);

/**
 * Brackets and full stops are encoded too, since mail programs take a last one for punctuation.
 * @param {string} text
 */
function encode(text) {
  const hex = (/** @type {string} */ mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`;
  return encodeURIComponent(text.toWellFormed()).replace(/[()!'*]|\.$/g, hex);
}

/**
 * A `+` stays a plus, and a `%` that begins no escape stays as it is.
 * @param {string} text
 */
function decode(text) {
  const bytes = (/** @type {string} */ run) => Uint8Array.from(run.split("%").slice(1), (hex) => parseInt(hex, 16));
  return text.replace(/(?:%[0-9a-f]{2})+/gi, (run) => new TextDecoder().decode(bytes(run)));
}

/**
 * Gives nothing if the link would be too long.
 * @param {Worksheet} worksheet
 */
export function toFragment(worksheet) {
  const { text, modulus, plan } = worksheet;
  const options = SWITCHES.filter((name) => worksheet[name]).map((name) => `&${name}=1`);
  if (modulus) options.push(`&modulus=${encode(modulus)}`);
  if (plan) options.push(`&plan=${plan.scheme}-${plan.cards}-${plan.shuffles}`);
  const fragment = OPENING + encode(text) + options.join("");
  return fragment.length <= LONGEST ? fragment : undefined;
}

/**
 * Whatever is not an option at the end belongs to the text, so nothing of a link is dropped.
 * @param {string} fragment
 * @returns {Worksheet | undefined}
 */
export function fromFragment(fragment) {
  if (!fragment.startsWith(OPENING)) return undefined;
  const worksheet = { ...BLANK };
  let rest = fragment.slice(OPENING.length);
  for (let option; (option = LAST_OPTION.exec(rest)); rest = rest.slice(0, option.index)) {
    const [, name, modulus, scheme, cards, shuffles] = option;
    if (name) Object.assign(worksheet, { [name]: true });
    else if (scheme) worksheet.plan = { scheme: /** @type {Scheme} */ (scheme), cards: +cards, shuffles: +shuffles };
    else worksheet.modulus = decode(modulus);
  }
  return { ...worksheet, text: decode(rest) };
}

/**
 * Keeps a worksheet in the tab's history, so that reloading or going back brings it again.
 * @param {Worksheet} worksheet
 * @param {boolean} isNew Whether it replaces another text, to which Back should lead.
 * @returns {boolean} Whether the browser took it.
 */
export function remember(worksheet, isNew) {
  const address = location.href.split("#")[0] + (toFragment(worksheet) ?? "");
  try {
    history[isNew ? "pushState" : "replaceState"](worksheet, "", address);
    return true;
  } catch {
    return false;
  }
}

/** @returns {Worksheet | undefined} */
export function recall() {
  return history.state ?? fromFragment(location.hash);
}
