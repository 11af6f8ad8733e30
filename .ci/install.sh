#!/usr/bin/env bash
# Installs what the checks need and the machine lacks. Debian's packages need root.
set -euo pipefail
cd "$(dirname "$0")/.."

missing=()
has() { command -v "$1" > /dev/null; }
has chromium || missing+=(chromium fonts-dejavu-core)
has dot || missing+=(graphviz)
has pdflatex || missing+=(texlive-latex-base)
{ has kpsewhich && kpsewhich tikz.sty > /dev/null; } || missing+=(texlive-pictures)
has pdftotext || missing+=(poppler-utils)
has rsvg-convert || missing+=(librsvg2-bin)
has shellcheck || missing+=(shellcheck)
has npm || missing+=(nodejs npm)
if [[ ! -d $(rustc --print target-libdir --target wasm32-unknown-unknown) ]]; then
    for package in rustc-web cargo-web rust-web-src lld-22; do
        dpkg -s "$package" &> /dev/null || missing+=("$package")
    done
fi
python3 -c 'import ensurepip' 2> /dev/null || missing+=(python3-venv)
if ((${#missing[@]})); then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "${missing[@]}"
fi

[[ node_modules/.package-lock.json -nt package-lock.json ]] || npm ci --no-audit --no-fund

if ! cmp -s .ci/requirements.txt target/python/requirements.txt; then
    python3 -m venv target/python
    target/python/bin/pip install --quiet --disable-pip-version-check -r .ci/requirements.txt
    cp .ci/requirements.txt target/python/
fi
