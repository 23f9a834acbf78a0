#!/usr/bin/env python3
"""Repeat the experiments of Baumgartner and Waldmann, "Hierarchic Superposition Revisited".

Runs the plain calculus in each of the paper's settings on the arithmetic theorems of a TPTP
directory that are rated above 0, and prints the paper's first two tables as Markdown. The tables
share settings, so six runs a problem make both.

Exit status: 0, or 1 if a run crashed or called a theorem satisfiable, or 2 for bad usage.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

SETTINGS = {
    "full": "--strategy paper --abstraction full --define off --variables abstraction",
    "full, Define": "--strategy paper --abstraction full --variables abstraction",
    "ordinary, cautious": "--strategy paper",
    "ordinary, aggressive": "--strategy paper --simplify aggressive",
    "abstraction, cautious": "--strategy paper --variables abstraction",
    "abstraction, aggressive": "--strategy paper --variables abstraction --simplify aggressive",
}
AUTO = {"auto": "--strategy paper-auto"}
FOUR = list(SETTINGS)[2:]

# The paper's own rows 4 and 5 are the unions.
CONFIGURATIONS = [
    ("1: full abstraction", ["full"]),
    ("2: full abstraction, Define", ["full, Define"]),
    ("3: weak abstraction, Define", ["abstraction, cautious"]),
    ("4: and ordinary variables", ["ordinary, cautious"]),
    ("5: and aggressive simplification", ["ordinary, aggressive"]),
    ("union of 3 and 4", ["abstraction, cautious", "ordinary, cautious"]),
    ("union of the four settings", FOUR),
]
RATINGS = [("> 0", 0.0), (">= 0.1", 0.1), (">= 0.5", 0.5), (">= 0.75", 0.75), (">= 0.88", 0.88)]

PROVED = {"Theorem", "Unsatisfiable", "ContradictoryAxioms"}
UNDECIDED = {"Timeout", "GaveUp", "MemoryOut", "Inappropriate"}
GRACE_SECONDS = 10


@dataclass(frozen=True)
class Problem:
    path: Path
    rating: float

    @property
    def domain(self) -> str:
        return self.path.name[:3]


Statuses = dict[tuple[Problem, str], str]


def read_problem(path: Path) -> Problem | None:
    """The problem, if its header calls it a first-order theorem with arithmetic, rated above 0."""
    with path.open(encoding="latin-1") as file:
        header = dict(re.findall(r"^% (Status|Rating|SPC) *: (\S+)", file.read(1 << 16), re.MULTILINE))
    rating = header.get("Rating", "")
    if header.get("Status") not in PROVED or not re.fullmatch(r"T[FX]0_.*_ARI", header.get("SPC", "")):
        return None
    if not re.fullmatch(r"\d\.\d+", rating) or float(rating) == 0:
        return None
    return Problem(path, float(rating))


def run(arguments: argparse.Namespace, problem: Problem, flags: str) -> str:
    """The SZS status of one run."""
    command = [arguments.prover, "--cores", "1", "--time-limit", str(arguments.seconds), *flags.split()]
    if arguments.effort_limit is not None:
        command += ["--effort-limit", str(arguments.effort_limit)]
    try:
        result = subprocess.run(
            [*command, str(problem.path)],
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            env={**os.environ, "TPTP": str(arguments.tptp)},
            timeout=arguments.seconds + GRACE_SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired:
        return "no end"
    status = re.match(r"% SZS status (\w+)", result.stdout)
    return status[1] if status else f"no status (exit {result.returncode})"


def solved(statuses: Statuses, problems: Iterable[Problem], settings: Sequence[str]) -> int:
    """How many of the problems at least one of the settings proves."""
    return sum(any(statuses[problem, setting] in PROVED for setting in settings) for problem in problems)


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    rule = ["---", *["---:"] * (len(header) - 1)]
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in [header, rule, *rows])


def by_domain(statuses: Statuses, problems: Sequence[Problem], extra: Iterable[str]) -> str:
    columns = {setting: [setting] for setting in FOUR} | {"any": FOUR} | {name: [name] for name in extra}
    domains = sorted({problem.domain for problem in problems})
    groups = {domain: [problem for problem in problems if problem.domain == domain] for domain in domains}
    rows = [
        [name, len(group), *(solved(statuses, group, settings) for settings in columns.values())]
        for name, group in (groups | {"Total": list(problems)}).items()
    ]
    return markdown(["Domain", "Problems", *columns], rows)


def by_rating(statuses: Statuses, problems: Sequence[Problem]) -> str:
    groups = [[problem for problem in problems if problem.rating >= least] for _, least in RATINGS]
    rows = [
        [name, *(solved(statuses, group, settings) for group in groups)] for name, settings in CONFIGURATIONS
    ]
    header = ["Configuration", *(f"rating {name}" for name, _ in RATINGS)]
    return markdown(header, [["Problems", *map(len, groups)], *rows])


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("tptp", type=Path, help="the directory that holds Problems/ and Axioms/")
    parser.add_argument("--prover", default="target/release/harrier", help="default: %(default)s")
    parser.add_argument(
        "--seconds", type=float, default=5, help="for each run; the paper has 120 (default: 5)"
    )
    parser.add_argument(
        "--effort-limit", type=int, metavar="N", help="also limit counted work, which repeats exactly"
    )
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth problem")
    parser.add_argument("--jobs", type=int, default=1, metavar="N", help="runs at a time")
    parser.add_argument("--auto", action="store_true", help="also run the paper's automatic mode")
    parser.add_argument(
        "--out", type=Path, metavar="FILE", help="write each run's status there, tab-separated"
    )
    arguments = parser.parse_args()
    if min(arguments.seconds, arguments.every, arguments.jobs) <= 0:
        parser.error("--seconds, --every and --jobs must be positive")
    if shutil.which(arguments.prover) is None:
        parser.error(f"cannot run {arguments.prover}; build it with `cargo build --release` or give --prover")
    if arguments.out and not arguments.out.parent.is_dir():
        parser.error(f"there is no directory {arguments.out.parent} for --out")
    found = map(read_problem, sorted(arguments.tptp.rglob("*.p")))
    problems = [problem for problem in found if problem][:: arguments.every]
    if not problems:
        parser.error(f"{arguments.tptp} holds no arithmetic theorem with a rating above 0")

    extra = AUTO if arguments.auto else {}
    settings = SETTINGS | extra
    runs = [(problem, setting) for problem in problems for setting in settings]
    with ThreadPoolExecutor(arguments.jobs) as pool:
        results = pool.map(lambda job: run(arguments, job[0], settings[job[1]]), runs)
        statuses = dict(zip(runs, results, strict=True))

    print(by_domain(statuses, problems, extra), by_rating(statuses, problems), sep="\n\n")
    lines = {job: f"{job[0].path.name}\t{job[1]}\t{status}\n" for job, status in statuses.items()}
    if arguments.out:
        arguments.out.write_text("".join(lines.values()), encoding="utf-8")
    faults = [lines[job] for job, status in statuses.items() if status not in PROVED | UNDECIDED]
    sys.stderr.writelines(f"fault: {fault}" for fault in faults)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
