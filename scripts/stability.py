#!/usr/bin/env python3
"""Measure how many proofs survive renaming and shuffling, for Harrier and for Z3.

    scripts/stability.py queries/*.smt2 --harrier target/release/harrier

Each script is cut at its first query. A copy renames every declared name and bound variable,
and shuffles the assertions and the declarations of functions within each level (Zhou and others,
"Mariposa: Measuring SMT Instability in Automated Program Verification").
"""

import argparse
import random
import re
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

Command = list[str]

TOKEN = re.compile(r'"(?:[^"]|"")*"|\|[^|]*\||;[^\n]*|[()]|[^\s()"|;]+')
DECLARING = ("declare-fun", "declare-const", "declare-sort", "define-fun", "define-const")
BINDERS = ("forall", "exists", "let")


def commands(text: str) -> Iterator[Command]:
    """The commands up to the first query, each as its tokens."""
    command: Command = []
    depth = 0
    for token in TOKEN.findall(text):
        if token[0] != ";":
            command.append(token)
            depth += (token == "(") - (token == ")")
        if depth == 0 and command:
            if not command[1].startswith("get-"):
                yield command
            if command[1].startswith("check-sat"):
                return
            command = []


def own_names(command: Command) -> Iterator[str]:
    if command[1] in DECLARING:
        yield command[2]
    # For each open bracket: whether it is a binder's list of variables.
    is_list_of_variables = [False]
    for place, token in enumerate(command):
        if token == "(":
            if is_list_of_variables[-1]:
                yield command[place + 1]
            is_list_of_variables.append(command[place - 1] in BINDERS)
        elif token == ")":
            is_list_of_variables.pop()
        elif token in (":named", ":qid"):
            yield command[place + 1]


def shuffled(script: list[Command], rng: random.Random) -> Iterator[Command]:
    """Assertions move behind the declarations of their level, which they may need."""
    assertions: list[Command] = []
    declarations: list[Command] = []
    for command in script:
        if command[1] == "assert":
            assertions.append(command)
            continue
        if command[1] in ("declare-fun", "declare-const"):
            declarations.append(command)
            continue
        yield from rng.sample(declarations, len(declarations))
        declarations = []
        if command[1].startswith(("push", "pop", "reset", "check-sat")):
            yield from rng.sample(assertions, len(assertions))
            assertions = []
        yield command


def mutant(script: list[Command], seed: int) -> str:
    rng = random.Random(seed)
    names = sorted({name.strip("|") for command in script for name in own_names(command)})
    rng.shuffle(names)
    new = {name: f"n!{number}" for number, name in enumerate(names)}
    lines = (
        command if command[1].startswith("set-") else [new.get(t.strip("|"), t) for t in command]
        for command in shuffled(script, rng)
    )
    return "\n".join(map(" ".join, lines))


def proves(command: list[str], text: str, seconds: float) -> bool:
    with tempfile.NamedTemporaryFile("w", suffix=".smt2") as file:
        file.write(text)
        file.flush()
        try:
            run = subprocess.run([*command, file.name], capture_output=True, text=True, timeout=2 * seconds)
        except subprocess.TimeoutExpired:
            return False
    return "unsat" in run.stdout.splitlines()


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("scripts", nargs="+", type=Path)
    parser.add_argument("--harrier", default="target/release/harrier")
    parser.add_argument("--z3", default="z3", help="empty to leave Z3 out")
    parser.add_argument("--copies", type=int, default=5)
    parser.add_argument("--seconds", type=int, default=5)
    options = parser.parse_args()
    provers = {"Harrier": [options.harrier, "--cores", "1", "-t", str(options.seconds)]}
    if options.z3:
        provers["Z3"] = [options.z3, f"-T:{options.seconds}"]
    kept: dict[str, list[int]] = {name: [] for name in provers}
    for path in options.scripts:
        script = list(commands(path.read_text(errors="replace")))
        original = "\n".join(map(" ".join, script))
        copies = [mutant(script, seed) for seed in range(options.copies)]
        for name, command in provers.items():
            if proves(command, original, options.seconds):
                kept[name].append(sum(proves(command, copy, options.seconds) for copy in copies))
                if kept[name][-1] < options.copies:
                    print(f"{name} proves {kept[name][-1]} of {options.copies} copies of {path}")
    for name, counts in kept.items():
        stable = counts.count(options.copies)
        share = 100 * stable / max(len(counts), 1)
        print(f"{name}: {stable} of {len(counts)} proofs hold in every copy ({share:.1f}%)")


if __name__ == "__main__":
    main()
