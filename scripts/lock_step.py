#!/usr/bin/env python3
"""Talk to Harrier and to Z3 in lock step over a pipe, and give the time for one small query.

    scripts/lock_step.py --harrier target/release/harrier

Each query is a push, a declaration, two assertions, a check-sat and a pop, and its response is
awaited before the next is sent. Half of them follow from the prelude. The rows vary the size of the
prelude and the number of queries that went before.
"""

import argparse
import subprocess
import time
from pathlib import Path


def prelude(axioms: int, is_quantified: bool) -> str:
    lines = ["(set-option :smt.mbqi false) (set-option :auto_config false)"]
    for n in range(axioms):
        if is_quantified:
            lines.append(f"(declare-fun f{n} (Int) Int)")
            lines.append(f"(assert (forall ((x Int)) (! (> (f{n} x) x) :pattern ((f{n} x)))))")
        else:
            lines.append(f"(declare-const c{n} Int) (assert (> c{n} {n}))")
            lines.append(f"(define-fun f{n} ((x Int)) Int (+ x c{n}))")
    return "\n".join(lines)


def query(number: int, axioms: int) -> str:
    bound = "y" if number % 2 else "(+ y 100000)"
    return (
        f"(push) (declare-const y Int) (assert (> y {number}))"
        f" (assert (<= (f{number % axioms} y) {bound})) (check-sat) (pop)\n"
    )


def resident_megabytes(process: int) -> float:
    """Of a process on Linux."""
    lines = Path(f"/proc/{process}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("VmRSS")) / 1024


def converse(command: list[str], text: str, axioms: int, before: int, timed: int) -> str:
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as prover:
        assert prover.stdin and prover.stdout
        prover.stdin.write(text)
        start = time.perf_counter()
        for number in range(before + timed):
            if number == before:
                start = time.perf_counter()
            prover.stdin.write(query(number, axioms))
            prover.stdin.flush()
            response = prover.stdout.readline().strip()
            if response not in (("unsat",) if number % 2 else ("sat", "unknown")):
                raise SystemExit(f"{command[0]} answers {response!r} to query {number}")
        microseconds = (time.perf_counter() - start) / timed * 1e6
        return f"{microseconds:9.0f} us {resident_megabytes(prover.pid):6.1f} MB"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--harrier", default="target/release/harrier")
    parser.add_argument("--z3", default="z3")
    parser.add_argument("--axioms", type=int, default=200)
    parser.add_argument("--queries", type=int, default=1000)
    options = parser.parse_args()
    provers = ([options.harrier, "--cores", "1", "--input-format", "smtlib"], [options.z3, "-in"])
    print(f"{'prelude':12}{'axioms':>8}{'before':>8}{'Harrier':>23}{'Z3':>23}")
    for kind in ("quantified", "ground"):
        for more_axioms, more_queries in ((1, 1), (10, 1), (1, 10)):
            axioms, before = options.axioms * more_axioms, options.queries * more_queries
            text = prelude(axioms, kind == "quantified")
            cells = (converse(prover, text, axioms, before, options.queries) for prover in provers)
            print(f"{kind:12}{axioms:8}{before:8} {' '.join(cells)}", flush=True)


if __name__ == "__main__":
    main()
