#!/bin/bash
# A job array, which needs no MPI, and a job that joins its parts.
#   array=$(sbatch --parsable array.sbatch library.toml parts)
#   sbatch --dependency=afterok:$array --wrap 'synthseis merge parts/ -o library.npz'
# To repeat tasks that failed: sbatch --array=3,17 array.sbatch library.toml parts
#SBATCH --array=1-32
#SBATCH --cpus-per-task=4
#SBATCH --mem=4G
#SBATCH --time=2:00:00
set -eu

shards=32 # not SLURM_ARRAY_TASK_COUNT, which is smaller when only some tasks are repeated
synthseis greens "$1" --shard "$SLURM_ARRAY_TASK_ID/$shards" --checkpoint "$2.checkpoint" -o "$2/$SLURM_ARRAY_TASK_ID.npz"
