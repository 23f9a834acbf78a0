#!/bin/sh
# Hunts for wrong answers among generated problems; see docs/models.md.
# Usage: scripts/hunt.sh [PROBLEMS [FIRST_SEED [JOBS]]]
set -eu
cd "$(dirname "$0")/.."
export HUNT_PROBLEMS="${1:-100000}" HUNT_SEED="${2:-0}" HUNT_JOBS="${3:-$(getconf _NPROCESSORS_ONLN)}"
# Each context of Z3 takes many megabytes, which the C library would hand back to the kernel every time.
export MALLOC_MMAP_THRESHOLD_=33554432 MALLOC_TRIM_THRESHOLD_=268435456 MALLOC_TOP_PAD_=67108864
exec cargo test --profile "${HUNT_PROFILE:-release}" --test hunt -- --exact --nocapture no_answer_is_wrong
