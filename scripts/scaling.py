#!/usr/bin/env python3
"""Measure how the time and memory of reading and clausifying grow with the input.

Writes TPTP and SMT-LIB problems of two sizes, ten times apart, and prints the least of a few runs of
`harrier clausify` on each. Exit status 1: a cost grew more than `--at-most` times.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def tptp_part(n: int) -> str:
    return (
        f"tff(f{n}_type, type, f{n}: $int > $int). tff(p{n}_type, type, p{n}: ($i * $int) > $o).\n"
        f"tff(fact_{n}, axiom, ! [X: $i, N: $int] : (p{n}(X, N) <=>"
        f" ? [M: $int] : (p{n // 2}(X, f{n}(M)) & $less($sum(f{n // 3}(N), {n}), M)))).\n"
    )


def smtlib_part(n: int) -> str:
    return (
        f"(declare-fun f{n} (Int) Int) (declare-fun p{n} (Int Int) Bool)\n"
        f"(assert (forall ((x Int) (n Int)) (= (p{n} x n)"
        f" (exists ((m Int)) (and (p{n // 2} x (f{n} m)) (< (+ (f{n // 3} n) {n}) m))))))\n"
    )


def write(path: Path, part: Callable[[int], str], size: float) -> None:
    with path.open("w") as file:
        written = count = 0
        while written < size:
            written += file.write(part(count))
            count += 1


def cost(harrier: str, path: Path) -> tuple[float, float]:
    """Seconds, and peak megabytes."""
    start = time.monotonic()
    process = subprocess.Popen([harrier, "clausify", "-t", "0", str(path)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"harrier failed on {path.name}")
    return time.monotonic() - start, usage.ru_maxrss / 1024


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--harrier", default=str(ROOT / "target/release/harrier"))
    parser.add_argument("--megabytes", type=float, default=5, help="the smaller size")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--at-most", type=float, default=12)
    options = parser.parse_args()
    growths = []
    with tempfile.TemporaryDirectory() as folder:
        for name, part in (("problem.p", tptp_part), ("problem.smt2", smtlib_part)):
            path, costs = Path(folder, name), []
            for megabytes in (options.megabytes, 10 * options.megabytes):
                write(path, part, megabytes * 1e6)
                seconds, memory = zip(
                    *(cost(options.harrier, path) for _ in range(options.runs)), strict=True
                )
                costs.append((min(seconds), min(memory)))
                print(f"{name:14}{megabytes:4g} MB {min(seconds):8.2f} s {min(memory):8.0f} MB", flush=True)
            growth = [large / small for small, large in zip(*costs, strict=True)]
            print(f"{name:14} growth {growth[0]:8.1f} x {growth[1]:8.1f} x")
            growths += growth
    return int(max(growths) > options.at_most)


if __name__ == "__main__":
    sys.exit(main())
