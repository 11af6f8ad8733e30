// The binary, which POLYCARD names, and protocols that several tests use.

import { execFileSync } from "node:child_process";

export const BINARY = process.env.POLYCARD ?? "target/debug/polycard";

/**
 * What the binary prints.
 * @param {string[]} args
 * @param {string} [input]
 */
export function polycard(args, input) {
  return execFileSync(BINARY, args, { input, stdio: "pipe", encoding: "utf8" });
}

export const PRODUCT = ["-e", "a*b", "-n", "6"];

export const GRID = ["tests/showing/grid.cards"];

export const VOTES = "input v1..v12 in 0..1\noutput yes = sum(v1..v12)\n";

export const LOOPING_AND = ["circuits/gallery/five-card-and-cuts.cards"];
