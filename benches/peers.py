#!/usr/bin/env python3
"""Times polycard beside python-flint and FORM on one polynomial, and prints a Markdown table.

Without a file, the polynomial is the resultant of generic polynomials of degrees 7 and 4, which
FLINT computes. Needs `pip install python-flint`, FORM on the path, and a release build.
"""

from __future__ import annotations

import argparse
import importlib
import json
import random
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

ROUNDS = 5
FLINT_EVALUATIONS = 3_000
CARD_RUNS = 1 << 18
EVALUATION_MODULUS = 6
COMPILE_FLAGS = ["-n", "11", "--scheme", "onehot", "--minimize", "shuffles"]
RELEASE_BUILD = Path(__file__).resolve().parent.parent / "target/release/polycard"


def load_flint() -> Any:
    """Imports python-flint late, so that linting this file does not need it."""
    try:
        return importlib.import_module("flint")
    except ImportError:
        sys.exit("this comparison needs python-flint: pip install python-flint")


def resultant(first_degree: int, second_degree: int) -> str:
    """The expanded resultant of two polynomials whose coefficients are all unknowns."""
    first = [f"a{power}" for power in range(first_degree + 1)]
    second = [f"b{power}" for power in range(second_degree + 1)]
    ring = load_flint().fmpz_mpoly_ctx.get(["x", *first, *second], "lex")
    x, *unknowns = ring.gens()
    f = sum(a * x**power for power, a in enumerate(unknowns[: len(first)]))
    g = sum(b * x**power for power, b in enumerate(unknowns[len(first) :]))
    return str(f.resultant(g, "x"))


def names_in(polynomial: str) -> list[str]:
    return sorted(set(re.findall(r"[A-Za-z]\w*", polynomial)))


def flint_polynomial(polynomial: str) -> Any:
    flint, names = load_flint(), names_in(polynomial)
    over_integers = flint.fmpz_mpoly(polynomial, flint.fmpz_mpoly_ctx.get(names, "lex"))
    ring = flint.nmod_mpoly_ctx.get(names, ordering="lex", modulus=EVALUATION_MODULUS)
    terms = over_integers.terms()
    return ring.from_dict({powers: int(c) % EVALUATION_MODULUS for powers, c in terms})


def run(*command: object, folder: Path, stdin: str = "") -> str:
    words = [str(word) for word in command]
    done = subprocess.run(
        words, check=False, cwd=folder, input=stdin, capture_output=True, text=True
    )
    if done.returncode != 0:
        sys.exit(f"{' '.join(words)} failed:\n{done.stderr}{done.stdout[-2000:]}")
    return done.stdout


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def medians(
    first: Callable[[], float], second: Callable[[], float]
) -> tuple[float, float]:
    """Takes the two measurements in turns, so that a change in load meets both."""
    left, right = zip(*((first(), second()) for _ in range(ROUNDS)), strict=True)
    return statistics.median(left), statistics.median(right)


def compare_evaluation(polycard: Path, polynomial: str, folder: Path) -> str:
    names, plain = names_in(polynomial), flint_polynomial(polynomial)
    draw = random.Random(1).randrange
    points = [
        [draw(EVALUATION_MODULUS) for _ in names] for _ in range(FLINT_EVALUATIONS)
    ]
    play = [polycard, "run", "f.poly", "-n", EVALUATION_MODULUS, "--threads", 1]

    table = "\n".join([",".join(names), *(",".join(map(str, p)) for p in points)])
    rows = run(*play, "--inputs", "-", folder=folder, stdin=table).split()[1:]
    if [int(row.split(",")[-1]) for row in rows] != [
        int(plain(*point)) for point in points
    ]:
        sys.exit("the cards and FLINT give different values")

    def card_rate() -> float:
        report = json.loads(run(*play, "--random", CARD_RUNS, "--json", folder=folder))
        return float(report["runs"] / report["simulate_seconds"])

    def flint_rate() -> float:
        return len(points) / seconds(lambda: [plain(*point) for point in points])

    ours, theirs = medians(card_rate, flint_rate)
    return (
        f"| Evaluations a second over Z/{EVALUATION_MODULUS}, one thread | {ours:,.0f} "
        f"| {theirs:,.0f} (python-flint {load_flint().__version__}) | {ours / theirs:.1f} |"
    )


def compare_compiling(polycard: Path, polynomial: str, folder: Path) -> str:
    program = (
        f"Symbols {','.join(names_in(polynomial))};\nLocal F = {polynomial};\n"
        "Format O2;\nPrint;\n.end\n"
    )
    (folder / "f.frm").write_text(program)
    version = " ".join(run("form", "-v", folder=folder).split()[:2])
    compile_ = [polycard, "compile", "f.poly", *COMPILE_FLAGS, "--json"]
    ours, theirs = medians(
        lambda: seconds(lambda: run(*compile_, folder=folder)),
        lambda: seconds(lambda: run("form", "-q", "f.frm", folder=folder)),
    )
    return (
        f"| Seconds to compile with `{' '.join(COMPILE_FLAGS)}` | {ours:.3f} "
        f"| {theirs:.3f} ({version} at O2) | {ours / theirs:.2f} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", type=Path, help="one expanded polynomial")
    parser.add_argument(
        "--polycard", type=Path, default=RELEASE_BUILD, help="the binary to time"
    )
    parser.add_argument(
        "--save", type=Path, help="also write the polynomial to this file"
    )
    args = parser.parse_args()
    if not args.polycard.is_file():
        parser.error(f"{args.polycard} is missing; run cargo build --release")
    if shutil.which("form") is None:
        parser.error("FORM is not on the path; Debian's package is called form")
    if args.file and not args.file.is_file():
        parser.error(f"{args.file} is not a file")

    polynomial = (
        " ".join(args.file.read_text().split()) if args.file else resultant(7, 4)
    )
    if args.save:
        args.save.write_text(polynomial + "\n")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "f.poly").write_text(polynomial)
        print("| What | polycard | Peer | Ratio |\n| --- | --- | --- | --- |")
        print(
            compare_evaluation(args.polycard.resolve(), polynomial, folder), flush=True
        )
        print(compare_compiling(args.polycard.resolve(), polynomial, folder))


if __name__ == "__main__":
    main()
