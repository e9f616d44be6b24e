#!/bin/bash
#SBATCH --job-name=craft --cpus-per-task=1 --mem=200M --time=1:00:00
input=$1 folder=$2 size=$3
shift 3
exec polcraft craft "$input" -o "$folder/$SLURM_ARRAY_TASK_ID.lhe.gz" \
    --skip $((SLURM_ARRAY_TASK_ID * size)) --take "$size" "$@"
