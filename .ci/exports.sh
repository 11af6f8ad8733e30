#!/usr/bin/env bash
# Has pdflatex, Graphviz, librsvg and bash read what the binary at $POLYCARD writes.
set -euo pipefail

circuits=$(realpath "$(dirname "$0")/../circuits")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

polycard() { "$POLYCARD" "$@" 2> log || { cat log >&2; return 1; }; }
contains() { grep -qF -- "$2" "$1" || { echo "$1 lacks: $2" >&2; return 1; }; }

# Sets NAME.tex, in which nothing may run off the page, and leaves its text in NAME.txt.
typeset_document() {
    pdflatex -interaction=batchmode -halt-on-error -no-shell-escape "$1.tex" > /dev/null ||
        { tail -n 20 "$1.log" >&2; return 1; }
    if grep -E '^(Overfull|Missing character)' "$1.log" >&2; then return 1; fi
    pdftotext "$1.pdf"
}

polycard run -e 'a*b + c' -n 6 --set a=4,b=5,c=3 --json > run.json
contains run.json '"f":"5"'
polycard verify -e 'a*b' -n 6 > /dev/null
polycard compile -e 'a*b' -n 6 -o product.txt
contains product.txt '12 cards'
polycard completions bash | bash -n

polycard compile -e 'a*b' -n 6 -o product.tex
typeset_document product
contains product.txt 'How to read the answer'
polycard compile "$circuits/election.poly" -o election.tex
typeset_document election
contains election.txt 'Who wins the election?'
contains election.txt 'the winner is Ann'
polycard compile -e 'a+b' -n 50 --scheme onehot -o tiled.tex
typeset_document tiled
# Wherever the pages break, none ends within or just after the words that lead to a picture or table.
printf '%s\n' 'polycard 1' 'modulus 2' 'deck 6 6' 'input a onehot 0 1' \
    'place 2 3 4 5 6 7 8 9 10 11 : CHCHCHCHCH' 'shift 0 | 1' 'turn 0 1' 'result f 0 1 : CH=0 HC=1' > short.cards
polycard compile short.cards -o short.tex
for height in $(seq 60 4 120); do
    sed "s/margin=2cm/hmargin=2cm,textheight=${height}mm/; s/^.raggedbottom/&\\\\pagestyle{empty}/" \
        short.tex > breaks.tex
    typeset_document breaks
    pdftotext -layout breaks.pdf
    awk -v RS='\f' '{ sub(/[ \n]+$/, ""); sub(/.*\n/, "") }
        /^ *[0-9]+\. |places|:$|value says\.$/ { print "a page ends with: " $0; bad = 1 }
        END { exit bad }' breaks.txt >&2
done
polycard compile -e 'a*b + 2*c + 1' -n 5 --scheme binary --steps 1..40 -o binary.tex
typeset_document binary
polycard compile -e 'α*größe_1 + 中' -n 3 -o unicode.tex
typeset_document unicode
contains unicode.txt 'U+4E2D'

cat > markup.cards <<'END'
# \undefined{title} 100% $x^2_ & ~ <b> "ü" 🂡
polycard 1
modulus 2
deck 1 1
# ]} \end{document}
input \bad{%$&^_~ onehot 0 1
output [*\\ onehot 1 0
END
polycard compile markup.cards -o markup.tex
typeset_document markup
contains markup.txt '\undefined{title} 100%'
contains markup.txt 'How to read the answer'

# Sets a figure, which must be one page of at most WIDTH by HEIGHT cm, with no type under 7 pt.
measure_figure() {
    local name=$1 width=$2 height=$3
    shift 3
    polycard compile "$@" --format figure -o "$name.tex"
    typeset_document "$name"
    pdfinfo "$name.pdf" | awk -v name="$name" -v width="$width" -v height="$height" '
        /^Pages:/ { pages = $2 }
        /^Page size:/ { across = $3 * 2.54 / 72; down = $5 * 2.54 / 72 }
        END { printf "The figure %s is %.1f by %.1f cm.\n", name, across, down
              exit !(pages == 1 && across <= width && down <= height) }'
    # At this zoom, sizes are in thirds of a point.
    pdftohtml -xml -stdout -noroundcoord -zoom 3 "$name.pdf" | awk -F 'size="' '
        /<fontspec/ { fonts++; if ($2 + 0 < 21) { print "small type: " $0; bad = 1 } }
        END { exit bad || !fonts }' >&2
}
measure_figure and 16 6 -e 'a*b' -n 2
measure_figure six 16 20 -e 'a*b' -n 6
measure_figure names 16 6 markup.cards
printf '%s\n' 'polycard 2' 'deck CH123' 'input a 0 : H=0 C=1' 'place 1 2 3 : 123' 'scramble 1 | 2 | 3' \
    'shuffle 1/3 id | 2/3 (1 2)' 'move (1 2 3)' 'look 1' 'count f 0' 'result g = 7' > second.cards
measure_figure second 16 6 second.cards
polycard compile second.cards -o second-handout.tex
typeset_document second-handout
measure_figure arms 16 9 "$circuits/../tests/showing/printed-and.cards"
contains arms.txt or
measure_figure equality 16 12 "$circuits/gallery/equality.cards"
measure_figure sudoku 16 12 "$circuits/gallery/sudoku.cards" --steps 1..16
polycard compile "$circuits/gallery/sudoku.cards" -o sudoku-handout.tex
typeset_document sudoku-handout
contains sudoku-handout.txt 'accept the proof'

for source in markup second; do
    polycard compile "$source.cards" --format cutouts -o sheet.svg
    rsvg-convert --format pdf sheet.svg > sheet.pdf
    # A4 is 595.3 pt wide, and Letter 792 pt high.
    pdfinfo sheet.pdf | awk '/^Page size:/ { fits = $3 <= 596 && $5 <= 792 } END { exit !fits }'
done

{
    printf '%s\n' '\documentclass{article}\usepackage[margin=1cm]{geometry}\begin{document}'
    polycard compare -e 'a/2' -n '3,4,2^61-1' --level paper --format latex
    printf '%s\n' '\end{document}'
} > skipped.tex
typeset_document skipped
contains skipped.txt inverse
{
    printf '%s\n' '\documentclass{article}\begin{document}'
    polycard tables --format latex
    printf '%s\n' '\end{document}'
} > tables.tex
typeset_document tables
contains tables.txt onehot

polycard compile -e 'α*b + 5*c^2 + α + 1' -n 6 -o graph.dot
dot -Tsvg graph.dot > graph.svg
contains graph.svg α

# A state tree is one page within A4, and a faulty protocol has one too.
cp "$circuits"/{mizuki-sone-and,five-card-trick,gallery/four-card-and,gallery/standard-deck-and-5}.cards .
sed 's|1/3 id . 2/3 (1 3)|id \| (1 3)|' four-card-and.cards > leaky.cards
for name in mizuki-sone-and five-card-trick four-card-and standard-deck-and-5 markup leaky; do
    for tree in "$name-tree.tex" "$name-tree.dot"; do
        "$POLYCARD" verify "$name.cards" --tree "$tree" > /dev/null || [[ $name = leaky ]]
    done
    typeset_document "$name-tree"
    dot -Tsvg "$name-tree.dot" > "$name-tree.svg"
    [[ $name = standard-deck-and-5 ]] || pdfinfo "$name-tree.pdf" |
        awk '/^Pages:/ { one = $2 == 1 } /^Page size:/ { fits = $3 < 596 && $5 < 842 } END { exit !(one && fits) }'
done
contains four-card-and-tree.txt '(turn, {2})'
contains leaky-tree.txt leak
contains leaky-tree.svg leak

polycard compare -e 'a*b' -n 2..12 --plot moduli.svg > /dev/null
polycard compare -e 'a*b + c' -n 7 --front --plot front.svg > /dev/null
for plot in moduli front; do rsvg-convert "$plot.svg" > "$plot.png"; done
echo "The exports were accepted."
