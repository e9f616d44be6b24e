#!/bin/bash
#SBATCH --job-name=merge --cpus-per-task=1 --mem=200M --time=1:00:00
output=$1
shift
exec polcraft merge "$@" -o "$output"
