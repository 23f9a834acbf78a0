#!/bin/sh
# Hunts for wrong answers among generated problems; see docs/models.md.
# Usage: scripts/hunt.sh [PROBLEMS [FIRST_SEED [JOBS]]]
set -eu
cd "$(dirname "$0")/.."
export HUNT_PROBLEMS="${1:-100000}" HUNT_SEED="${2:-0}" HUNT_JOBS="${3:-$(getconf _NPROCESSORS_ONLN)}"
exec cargo test --profile "${HUNT_PROFILE:-release}" --test hunt -- --exact --nocapture no_answer_is_wrong
