#!/usr/bin/env bash
# One shard of a batch for each task of an array, numbered from 1 to $SHARDS:
#   SHARDS=20 sbatch --array=1-20 integrations/slurm/batch.sbatch problems/ -t 60
# Submitting any of the tasks again, with the same SHARDS, resumes them.
#SBATCH --job-name=harrier
#SBATCH --cpus-per-task=4
#SBATCH --mem-per-cpu=4G
set -euo pipefail

mkdir -p results
exec "${HARRIER:-harrier}" batch --shard "$SLURM_ARRAY_TASK_ID/${SHARDS:?set it to the number of shards}" \
    --jobs "$SLURM_CPUS_PER_TASK" --memory-limit 3500 \
    --output "results/shard-$SLURM_ARRAY_TASK_ID.jsonl" "$@"
