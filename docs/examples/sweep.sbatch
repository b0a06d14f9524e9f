#!/usr/bin/env bash
# A sweep as a Slurm array: sbatch sweep.sbatch
# Submit it from a folder that all nodes share. If tasks are killed or run out of time, submit it again.
#SBATCH --job-name=linklab
#SBATCH --array=0-3
#SBATCH --cpus-per-task=1
#SBATCH --time=01:00:00
#SBATCH --output=sweep-%a.log

exec linklab sweep multiplexing --vary load=0.1:0.9:0.1 --vary line.access=statistical,fdm,tdm \
  --replications 5 --packets 1e5 --shard auto --out curves
