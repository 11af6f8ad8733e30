// The modules that web/bundle.js supplies.

declare module "built:library" {
  export function initSync(from: { module: WebAssembly.Module }): unknown;
  export function answer(request: string): string;
  export function open(bytes: Uint8Array): string;
}

declare module "built:parts" {
  /** The script of worker.js. */
  export const WORKER: string;
  /** The files under circuits/, by their paths there. */
  export const EXAMPLES: Record<string, string>;
}
