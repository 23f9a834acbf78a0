#!/usr/bin/env python3
"""Print random strategies, as candidates for `scripts/schedule.py measure`.

    scripts/sample_strategies.py saturate 20 --seed 1 --selection 0.3 > strategies.txt

Which search solves a hard problem is largely chance, so a schedule gains more from many different
strategies than from a few polished ones (Suda, "Vampire Getting Noisy").
"""

import argparse
import random

# An option, the chance that it leaves its default, and the values that it then takes.
Choice = tuple[str, float, str]

ORDERING: list[Choice] = [
    ("ordering", 0.2, "lpo"),
    ("precedence", 0.6, "frequent arity reverse-arity unary late early outside-goal random"),
    ("weights", 0.35, "arity rare precedence precedence-all"),
    ("variable-weight", 0.5, "1 2 3 6 8"),
    ("other-weight", 0.3, "10 20"),
    ("light-side", 0.4, "25 50"),
    ("unfold", 0.35, "on"),
    ("name-goal", 0.25, "on"),
    ("duplicates", 0.3, "drop"),
]
CLAUSES: list[Choice] = [
    ("select", 0.8, "maximal heavy light complex unique specific lookahead"),
    ("select-positive", 0.3, "on"),
    ("literal-order", 0.15, "off"),
    ("avatar", 0.55, "off new new"),
    ("inputs", 0.4, "first first support"),
    ("from-variables", 0.4, "off"),
    ("condense", 0.3, "on"),
    ("predicates-first", 0.3, "off"),
    ("input-depth", 0.3, "1 2"),
    ("positive", 0.25, "50 150 200"),
    ("naming", 0.2, "2 4 32 100"),
]
NUMBERS: list[Choice] = [("implied-literals", 0.5, "on"), ("axioms", 0.2, "on")]
MODULO_ARITHMETIC: list[Choice] = [
    ("unification-with-abstraction", 0.4, "parameters all"),
    ("chain", 0.5, "mixed mixed off"),
    ("trichotomy", 0.4, "off"),
]
ABSTRACTION: list[Choice] = [
    ("abstraction", 1, "weak"),
    ("unabstract", 0.85, "on"),
    ("simplify", 0.7, "aggressive"),
    ("variables", 0.5, "abstraction"),
]
INSTANTIATION: list[Choice] = [
    ("triggers", 0.5, "max graded"),
    ("always-multi-patterns", 0.3, "on"),
    ("multi-patterns", 0.2, "1 6"),
    ("conflicts", 0.4, "on"),
    ("enumerate", 0.3, "2 3 5"),
    ("batch", 0.5, "40 100 500 2000"),
    ("quota", 0.5, "4 10 100"),
    ("spread", 0.4, "2 4 16"),
    ("backward-cost", 0.4, "2 4 8"),
    ("distance-cost", 0.5, "0 2 4"),
    ("repeat-cost", 0.4, "0 2 4"),
    ("open-literal-cost", 0.3, "0 3"),
    ("axiom-generation", 0.3, "0 3"),
    ("seeds", 0.2, "all"),
    ("relevance", 0.2, "off"),
    ("unfold", 0.3, "on"),
    ("naming", 0.2, "2 4 32"),
]
SELECTIONS: list[list[Choice]] = [
    [("axiom-count", 1, "32 64 96 128 192 256 512")],
    [("sine", 1, "1 2 2 3 4"), ("tolerance", 0.6, "100 120 200 300 500")],
]
QUEUES = ["weight", "symbols", "goal", "distance", "shared", "horn", "length", "assumptions", "ground"]
KINDS: dict[str, list[Choice]] = {
    "equations": ORDERING,
    "saturate": CLAUSES + ORDERING,
    "arithmetic": CLAUSES + ORDERING + NUMBERS + MODULO_ARITHMETIC,
    "hierarchic": ABSTRACTION + CLAUSES + ORDERING + NUMBERS,
    "instantiate": INSTANTIATION,
}


def queues(source: random.Random) -> str:
    others = source.sample(QUEUES, source.choice([1, 2, 2, 3]))
    shares = [queue + source.choice(["", "2", "3", "4", "6"]) for queue in others]
    return "queues=" + "+".join([source.choice(["age", "depth", "depth"]), *shares])


def strategy(source: random.Random, kind: str, selection: float) -> str:
    choices = KINDS[kind] + (source.choice(SELECTIONS) if source.random() < selection else [])
    start = ["instantiate"] if kind == "instantiate" else ["saturate", queues(source)]
    changed = [(key, values) for key, chance, values in choices if source.random() < chance]
    return ",".join(start + [f"{key}={source.choice(values.split())}" for key, values in changed])


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("kind", choices=KINDS)
    parser.add_argument("count", type=int)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--selection", type=float, default=0.3, help="the share that selects axioms")
    options = parser.parse_args()
    source = random.Random(options.seed)
    for _ in range(options.count):
        print(strategy(source, options.kind, options.selection))


if __name__ == "__main__":
    main()
