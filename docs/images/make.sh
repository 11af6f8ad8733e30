#!/usr/bin/env bash
# Makes the pictures in this folder. It needs Chromium, pdflatex and poppler, and polycard on PATH.
set -euo pipefail
cd "$(dirname "$0")"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

polycard compare -e 'a*b' -n 2..20 --level paper,best --plot cards.svg > /dev/null

polycard compile ../../circuits/mizuki-sone-and.cards --format figure -o "$scratch/figure.tex"
pdflatex -interaction=batchmode -output-directory "$scratch" "$scratch/figure.tex" > /dev/null
pdftoppm -r 160 -png -singlefile "$scratch/figure.pdf" figure

polycard verify ../../circuits/gallery/four-card-and.cards --tree "$scratch/tree.tex" > /dev/null
pdflatex -interaction=batchmode -output-directory "$scratch" "$scratch/tree.tex" > /dev/null
pdftoppm -r 110 -png -singlefile "$scratch/tree.pdf" tree

polycard compile ../../circuits/class-vote.poly --lay late -o "$scratch/page.html"
flags=(--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync --hide-scrollbars --user-data-dir="$scratch/profile")
# Chromium does not start its sandbox as root.
((EUID != 0)) || flags+=(--no-sandbox)
chromium "${flags[@]}" --window-size=1280,720 --screenshot=page.png "file://$scratch/page.html#step-22"

# The page's picture must wait for its workers. Run web/build.sh first.
cd ../.. && node docs/images/browser.js
