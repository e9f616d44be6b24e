#!/bin/bash
#SBATCH --job-name=craft --cpus-per-task=1 --mem=200M --time=1:00:00
folder=$1 part=$SLURM_ARRAY_TASK_ID
shift
exec polcraft craft "$folder/input$part.lhe.gz" -o "$folder/$part.lhe.gz" "$@"
