#!/usr/bin/env python3
"""Prove the goals of Why3's example programs with Harrier, Z3 and cvc5, and print the counts.

The programs are spread evenly, by name, over those up to a size, so no result picks them. Each is
split into goals by Why3's `split_vc`, and every prover gets each goal through `why3 prove`.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RESULT = re.compile(r"^Prover result is: (Valid|Unknown|Timeout|Out of memory|.*)", re.MULTILINE)
# Why3 1.5 does not know cvc5, which reads what the driver for CVC4 writes.
CVC5 = """
[prover]
name = "CVC5"
version = "1"
shortcut = "cvc5"
driver = "cvc4_16"
command = "cvc5 --lang=smt2 --force-logic=ALL --tlimit-per=%t000 %f"
"""


def configure(configuration: Path, harrier: str) -> None:
    register = [str(ROOT / "integrations/why3/register"), str(configuration)]
    subprocess.run(register, env={**os.environ, "HARRIER": harrier}, stdout=subprocess.DEVNULL, check=True)
    listing = ["why3", "config", "list-provers", "--config", str(configuration)]
    if "CVC5" not in subprocess.run(listing, capture_output=True, text=True, check=True).stdout:
        configuration.write_text(configuration.read_text() + CVC5)


def choose(folder: Path, count: int, max_bytes: int) -> list[Path]:
    small = sorted(path for path in folder.glob("*.mlw") if path.stat().st_size <= max_bytes)
    return sorted({small[place * len(small) // count] for place in range(count)}) if small else []


def prove(configuration: Path, prover: str, program: Path, seconds: int) -> list[str]:
    """Why3's result for each goal, in the program's order."""
    command = ["why3", "prove", "--config", str(configuration), "-P", prover, "-t", str(seconds)]
    run = subprocess.run([*command, "-a", "split_vc", str(program)], capture_output=True, text=True)
    # 2 means that some goal is not proved.
    if run.returncode not in (0, 2):
        sys.exit(f"why3 failed on {program} with {prover}:\n{run.stderr}")
    return RESULT.findall(run.stdout)


def row(name: str, cells: list[int] | list[str]) -> str:
    return f"{name:36}" + "".join(f"{cell:>12}" for cell in cells)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--harrier", default=str(ROOT / "target/release/harrier"))
    parser.add_argument("--examples", type=Path, default=Path("/usr/share/doc/why3-examples/examples"))
    parser.add_argument("--programs", type=int, default=24)
    parser.add_argument("--max-bytes", type=int, default=3000)
    parser.add_argument("--seconds", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    programs = choose(options.examples, options.programs, options.max_bytes)
    if not programs:
        sys.exit(f"no programs in {options.examples}; install why3-examples")
    provers = ["harrier", *(peer for peer in ("z3", "cvc5") if shutil.which(peer))]

    print(row("program", ["goals", *provers, "any peer"]))
    totals = [0] * (len(provers) + 2)
    failures = dict.fromkeys(provers, 0)
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(options.jobs) as pool:
        configuration = Path(folder, "why3.conf")
        configure(configuration, options.harrier)

        def prove_with_all(program: Path) -> list[list[str]]:
            return [prove(configuration, prover, program, options.seconds) for prover in provers]

        for program, results in zip(programs, pool.map(prove_with_all, programs), strict=True):
            goals = list(zip(*results, strict=True))
            counts = [len(goals), *(outcomes.count("Valid") for outcomes in results)]
            counts.append(sum("Valid" in goal[1:] for goal in goals))
            totals = [total + count for total, count in zip(totals, counts, strict=True)]
            for prover, outcomes in zip(provers, results, strict=True):
                failures[prover] += sum("failure" in outcome.lower() for outcome in outcomes)
            print(row(program.stem, counts), flush=True)
    print(row(f"total of {len(programs)} programs, {options.seconds} s a goal", totals))
    print(row("runs without a readable answer", ["", *map(str, failures.values())]))
    return int(failures["harrier"] > 0)


if __name__ == "__main__":
    sys.exit(main())
