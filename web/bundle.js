// The last step of build.sh: joins the page's files, the examples and the library into one file.

import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { gzipSync } from "node:zlib";

import { build } from "esbuild";

const OUT = "target/web";

/** Mail services and slow lines take a file of this size. */
const MOST_BYTES = 4_000_000;

const read = (/** @type {string} */ path) => readFileSync(path, "utf8");

/**
 * One minified script or style sheet, and the files that went into it.
 * @param {string} entry
 * @param {Record<string, unknown>} [parts] What the module `built:parts` exports.
 */
async function bundle(entry, parts) {
  const { outputFiles, metafile } = await build({
    entryPoints: [`web/page/${entry}`],
    bundle: true,
    minify: true,
    format: "esm",
    write: false,
    metafile: true,
    charset: "utf8",
    legalComments: "none",
    plugins: [
      {
        name: "built",
        setup(plugin) {
          plugin.onResolve({ filter: /^built:library$/ }, () => ({ path: resolve(OUT, "library.js") }));
          plugin.onResolve({ filter: /^built:parts$/ }, ({ path }) => ({ path, namespace: "parts" }));
          plugin.onLoad({ filter: /./, namespace: "parts" }, () => ({
            contents: JSON.stringify(parts),
            loader: "json",
          }));
        },
      },
    ],
  });
  return { text: outputFiles[0].text, inputs: Object.keys(metafile.inputs) };
}

function examples() {
  const paths = readdirSync("circuits", { recursive: true, encoding: "utf8" }).filter((path) =>
    /\.(poly|cards)$/.test(path),
  );
  return Object.fromEntries(paths.sort().map((path) => [path, read(join("circuits", path))]));
}

/**
 * The name and the folder of each crate that the library is built from.
 * @returns {[string, string][]}
 */
function crates() {
  const cargo = (/** @type {string} */ words) =>
    execFileSync("cargo", [...words.split(" "), "--locked", "--manifest-path=web/Cargo.toml"], {
      encoding: "utf8",
      maxBuffer: 1 << 26,
    });
  const used = cargo("tree --target=wasm32-unknown-unknown --edges=normal,no-proc-macro --prefix=none");
  /** @type {{ packages: { name: string, version: string, manifest_path: string }[] }} */
  const { packages } = JSON.parse(cargo("metadata --format-version=1"));
  const isUsed = (/** @type {(typeof packages)[0]} */ { name, version }) =>
    `\n${used}`.includes(`\n${name} v${version}`);
  return packages.filter(isUsed).map((crate) => [crate.name, dirname(crate.manifest_path)]);
}

/**
 * The page is a copy of other people's code, so it carries their notices. Each text stands once.
 * @param {string[]} inputs The files of the page's script.
 */
function licences(inputs) {
  const folders = inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []);
  const modules = folders.map((folder) => [folder.replace(/.*node_modules\//, ""), folder]);
  /** @type {Map<string, Set<string>>} */
  const holders = new Map();
  for (const [name, folder] of [...crates(), ...modules]) {
    const files = readdirSync(folder, { withFileTypes: true }).filter(
      (file) => file.isFile() && /^(licen[cs]e|copying)/i.test(file.name),
    );
    const hasMit = files.some((file) => /mit/i.test(file.name));
    // Where there is a choice, the page takes the MIT licence.
    for (const file of files.filter((file) => !hasMit || !/apache/i.test(file.name))) {
      const text = read(join(folder, file.name)).replace(/\s+/g, " ").trim();
      holders.set(text, (holders.get(text) ?? new Set()).add(name));
    }
  }
  const notices = [...holders].map(([text, names]) => `${[...names].join(", ")}:\n${text}`);
  return notices.join("\n\n").replaceAll("&", "&amp;").replaceAll("<", "&lt;");
}

const script = await bundle("main.js", { WORKER: (await bundle("worker.js")).text, EXAMPLES: examples() });
/** @type {Record<string, string>} */
const parts = {
  style: (await bundle("page.css")).text,
  script: script.text,
  library: gzipSync(readFileSync(join(OUT, "library_bg.wasm")), { level: 9 }).toString("base64"),
  licences: licences(script.inputs),
};
const page = Buffer.from(read("web/page/index.html").replace(/\{\{(\w+)\}\}/g, (_, name) => parts[name]));
if (page.length >= MOST_BYTES) throw new Error(`the page has ${page.length} bytes, and must stay under ${MOST_BYTES}`);
writeFileSync(join(OUT, "polycard.html"), page);
console.log(`wrote ${OUT}/polycard.html, ${page.length} bytes`);
