#!/usr/bin/env python3
"""Run Harrier beside whichever of Z3, cvc5, E and Vampire are installed.

    scripts/benchmark.py problems/ --seconds 5 --out comparison

Writes a table (comparison.tsv) and a cactus plot (comparison.svg), and prints each prover's count
and the geometric mean of its time over Harrier's on the problems that both solve. Every run is one
process on one core, timed by the wall clock. Z3 and cvc5 get TPTP problems through `harrier
translate`, which is not timed. Exit status 1: two provers contradict each other.
"""

import argparse
import contextlib
import csv
import math
import os
import queue
import re
import shutil
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SMTLIB, TPTP = (".smt2", ".smt"), (".p", ".tptp")
ANSWER = re.compile(r"SZS status (\w+)|^(unsat$|sat$|unknown$|\(error)", re.MULTILINE)
VERDICTS = {
    **dict.fromkeys(("Theorem", "Unsatisfiable", "ContradictoryAxioms", "unsat"), "unsat"),
    **dict.fromkeys(("CounterSatisfiable", "Satisfiable", "sat"), "sat"),
}
COLOURS = ("#d55e00", "#0072b2", "#009e73", "#cc79a7", "#555555")


@dataclass(frozen=True)
class Prover:
    name: str
    program: str
    # Flags for each language; None if the prover does not get that language.
    tptp: str | None
    smtlib: str | None


PEERS = (
    Prover("z3", "z3", None, "-smt2"),
    Prover("cvc5", "cvc5", None, "--lang=smt2 --full-saturate-quant"),
    Prover("e", "eprover", "--auto --silent", None),
    Prover(
        "vampire", "vampire", "--mode casc --cores 1 -p off -t {whole}", "--mode smtcomp --cores 1 -t {whole}"
    ),
)


@dataclass(frozen=True)
class Result:
    verdict: str | None
    seconds: float


Row = dict[str, Result]


def execute(command: list[str], core: int, limit: float) -> Result:
    pinned = ["taskset", "-c", str(core), *command] if shutil.which("taskset") else command
    with tempfile.TemporaryFile("w+", errors="replace") as output:
        start = time.monotonic()
        process = subprocess.Popen(
            pinned, stdin=subprocess.DEVNULL, stdout=output, stderr=subprocess.DEVNULL, start_new_session=True
        )

        def stop() -> None:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)

        # Waiting with a timeout would poll, and blur the short times.
        timer = threading.Timer(limit, stop)
        timer.start()
        process.wait()
        seconds = time.monotonic() - start
        timer.cancel()
        stop()
        output.seek(0)
        answer = ANSWER.search(output.read())
    return Result(VERDICTS.get(answer[1] or answer[2]) if answer and seconds <= limit else None, seconds)


def run_problem(problem: Path, provers: list[Prover], core: int, limit: float) -> Row:
    row: Row = {}
    is_smtlib = problem.suffix.lower() in SMTLIB
    with tempfile.NamedTemporaryFile(suffix=".smt2") as translation:
        translate = [provers[0].program, "translate", "--", str(problem)]
        translated = not is_smtlib and subprocess.run(translate, stdout=translation).returncode == 0
        for prover in provers:
            flags, file = (prover.smtlib if is_smtlib else prover.tptp), str(problem.resolve())
            if flags is None and translated:
                flags, file = prover.smtlib, translation.name
            if flags is not None:
                arguments = flags.format(seconds=limit, whole=math.ceil(limit)).split()
                row[prover.name] = execute([prover.program, *arguments, file], core, limit)
    return row


def find_problems(paths: list[Path]) -> list[Path]:
    problems: list[Path] = []
    for path in paths:
        if path.is_dir():
            problems += sorted(file for file in path.rglob("*") if file.suffix.lower() in SMTLIB + TPTP)
        elif not path.exists():
            sys.exit(f"{path} does not exist")
        elif path.suffix == ".txt":
            problems += find_problems([Path(line) for line in path.read_text().splitlines() if line])
        else:
            problems.append(path)
    return problems


def solved_times(rows: list[Row], name: str) -> dict[int, float]:
    return {place: row[name].seconds for place, row in enumerate(rows) if name in row and row[name].verdict}


def cactus_plot(rows: list[Row], names: list[str], limit: float) -> str:
    """Problems solved, against the time allowed for each on a logarithmic scale."""
    left, right, top, bottom, shortest = 70, 560, 20, 360, min(0.001, limit / 10)

    def x(count: int) -> float:
        return left + (right - left) * count / len(rows)

    def y(seconds: float) -> float:
        return bottom - (bottom - top) * math.log(max(seconds / shortest, 1), limit / shortest)

    def text(at: tuple[float, float], words: str, anchor: str, more: str = "") -> str:
        return f'<text x="{at[0]:.1f}" y="{at[1]:.1f}" text-anchor="{anchor}" {more}>{words}</text>'

    parts = ['<rect width="700" height="410" fill="white"/>']
    for seconds in (10.0**power for power in range(-3, math.floor(math.log10(limit)) + 1)):
        parts.append(f'<path d="M{left} {y(seconds):.1f}H{right}" stroke="#ddd"/>')
        parts.append(text((left - 6, y(seconds) + 4), f"{seconds:g} s", "end"))
    counts = sorted({len(rows) * step // 5 for step in range(6)})
    parts += [text((x(count), bottom + 18), str(count), "middle") for count in counts]
    parts.append(f'<path d="M{left} {top}V{bottom}H{right}" fill="none" stroke="black"/>')
    parts.append(text(((left + right) / 2, bottom + 40), "problems solved within that time each", "middle"))
    for place, (name, colour) in enumerate(zip(names, COLOURS, strict=False)):
        times = sorted(solved_times(rows, name).values())
        points = " ".join(f"{x(count):.1f},{y(seconds):.1f}" for count, seconds in enumerate(times, 1))
        parts.append(f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2"/>')
        parts.append(
            text((right + 14, top + 14 + 20 * place), f"{name}: {len(times)}", "start", f'fill="{colour}"')
        )
    font = 'font-family="sans-serif" font-size="13"'
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 700 410" {font}>'
    return "\n".join([opening, *parts, "</svg>\n"])


def write_table(path: Path, problems: list[Path], rows: list[Row], names: list[str]) -> None:
    with path.open("w", newline="") as file:
        table = csv.writer(file, delimiter="\t", lineterminator="\n")
        table.writerow(["problem", *(column for name in names for column in (name, f"{name} seconds"))])
        for problem, row in zip(problems, rows, strict=True):
            cells = [str(problem)]
            for result in map(row.get, names):
                cells += [result.verdict or "open", f"{result.seconds:.4f}"] if result else ["", ""]
            table.writerow(cells)


def print_summary(rows: list[Row], names: list[str]) -> None:
    ours = solved_times(rows, names[0])
    print(f"{'prover':10}{'run':>8}{'solved':>8}{'with harrier':>14}{'time over harrier':>19}")
    for name in names:
        theirs = solved_times(rows, name)
        ratios = [seconds / ours[place] for place, seconds in theirs.items() if place in ours]
        mean = f"{statistics.geometric_mean(ratios):.2f}" if ratios else "-"
        print(f"{name:10}{sum(name in row for row in rows):>8}{len(theirs):>8}{len(ratios):>14}{mean:>19}")


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("paths", nargs="+", type=Path, help="problems, folders, or .txt lists of them")
    parser.add_argument("--harrier", default=str(ROOT / "target/release/harrier"))
    parser.add_argument("--peers", default="z3,cvc5,e,vampire", help="default: %(default)s")
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth problem")
    parser.add_argument("--out", default="comparison", help="the files' name without its extension")
    options = parser.parse_args()
    problems = find_problems(options.paths)[:: options.every]
    if not problems:
        sys.exit("found no problem")
    if not shutil.which(options.harrier):
        sys.exit(f"cannot run {options.harrier}; build it with `cargo build --release`")
    flags = "--cores 1 -t {seconds}"
    provers = [Prover("harrier", options.harrier, flags, flags)]
    provers += [
        peer for peer in PEERS if peer.name in options.peers.split(",") and shutil.which(peer.program)
    ]
    names = [prover.name for prover in provers]

    cores: queue.Queue[int] = queue.Queue()
    available = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else range(options.jobs)
    for core in sorted(available)[: options.jobs]:
        cores.put(core)

    def run_on_a_free_core(problem: Path) -> Row:
        core = cores.get()
        try:
            return run_problem(problem, provers, core, options.seconds)
        finally:
            cores.put(core)

    with ThreadPoolExecutor(cores.qsize()) as pool:
        rows = list(pool.map(run_on_a_free_core, problems))
    write_table(Path(f"{options.out}.tsv"), problems, rows, names)
    Path(f"{options.out}.svg").write_text(cactus_plot(rows, names, options.seconds))
    print_summary(rows, names)
    verdicts = [{result.verdict for result in row.values()} for row in rows]
    disputed = [
        problem for problem, found in zip(problems, verdicts, strict=True) if {"sat", "unsat"} <= found
    ]
    for problem in disputed:
        print(f"contradiction: {problem}")
    return int(bool(disputed))


if __name__ == "__main__":
    sys.exit(main())
