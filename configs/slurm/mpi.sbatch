#!/bin/bash
# One job on several nodes. After a time limit or a failed node, submit it again and it goes on.
#   sbatch mpi.sbatch library.toml library.npz
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=16
#SBATCH --cpus-per-task=4
#SBATCH --mem-per-cpu=1G
#SBATCH --time=2:00:00
#SBATCH --requeue
set -eu

srun --cpus-per-task="$SLURM_CPUS_PER_TASK" synthseis greens "$1" --checkpoint "$2.checkpoint" -o "$2"
rm -r -- "$2.checkpoint"
