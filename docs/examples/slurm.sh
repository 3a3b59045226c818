#!/bin/bash
# One rank on each socket of 8 nodes, with an installed ccdx. Submit it again to go on.
#SBATCH --nodes=8
#SBATCH --ntasks-per-node=2
#SBATCH --cpus-per-task=16
#SBATCH --mem=16G
#SBATCH --time=4:00:00
# Ten minutes before the time is up, ccdx writes a snapshot and stops.
#SBATCH --signal=TERM@600

if [[ -e out/snapshot-000000.h5 ]]; then
    command=(resume out)
else
    command=(run periodic-3d --points 1024 --output out)
fi

# For MPICH, use --mpi=pmi2. Some releases of srun do not inherit the number of CPUs.
srun --mpi=pmix --cpus-per-task="$SLURM_CPUS_PER_TASK" --kill-on-bad-exit ccdx "${command[@]}"
