//! How many cores the process has been granted.

/// Batch systems say so in these, also where they do not enforce it.
const LIMITS: [&str; 2] = ["SLURM_CPUS_PER_TASK", "OMP_NUM_THREADS"];

/// The smallest of the CPU affinity, the cgroup's quota and the batch system's variables.
pub fn granted_threads() -> usize {
    let enforced = std::thread::available_parallelism().map_or(1, usize::from);
    let stated = LIMITS.iter().filter_map(|name| stated_limit(&std::env::var(name).ok()?));
    stated.fold(enforced, usize::min)
}

/// OpenMP allows a list, whose first entry is the outermost level.
fn stated_limit(value: &str) -> Option<usize> {
    value.split(',').next()?.trim().parse().ok().filter(|&count| count > 0)
}
