#!/usr/bin/env bash
# Writes target/web/polycard.html. docs/internals/browser.md says what it needs, and why.
set -euo pipefail
cd "$(dirname "$0")/.."

triple=wasm32-unknown-unknown
out=target/web
build=(build --locked --release --manifest-path web/Cargo.toml --target-dir "$out/cargo" --target "$triple")

# The stack is as large as the command's. The memory is capped below what ends a browser's tab.
# The last flags keep the folders of this computer out of the messages of panics.
flags=(-Clink-arg=-zstack-size=$((8 << 20)) -Clink-arg=--max-memory=$((1 << 30)) "--remap-path-prefix=$PWD=.")
cargo fetch --locked --quiet --manifest-path web/Cargo.toml
for folder in "${CARGO_HOME:-$HOME/.cargo}"/registry/src/*; do flags+=("--remap-path-prefix=$folder=crates"); done
encoded=$(IFS=$'\x1f' && echo "${flags[*]}")

if [[ -d $(rustc --print target-libdir --target "$triple") ]]; then
    CARGO_ENCODED_RUSTFLAGS=$encoded cargo "${build[@]}"
elif [[ -x /usr/bin/cargo ]] && command -v wasm-ld-22 > /dev/null; then
    # Debian's compiler has no standard library for this target, but has its source.
    CARGO_ENCODED_RUSTFLAGS=$encoded RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 \
        CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=wasm-ld-22 \
        /usr/bin/cargo "${build[@]}" -Zbuild-std=std,panic_abort
else
    echo "Rust cannot build WebAssembly here yet. Run \`rustup target add $triple\`," >&2
    echo "or on Debian install rustc-web, cargo-web, rust-web-src and lld-22." >&2
    exit 1
fi

cargo run --locked --manifest-path web/Cargo.toml --target-dir "$out/tools" --package bindings -- \
    "$out/cargo/$triple/release/polycard_web.wasm" "$out"
[[ node_modules/.package-lock.json -nt package-lock.json ]] || npm ci --no-audit --no-fund
node web/bundle.js
