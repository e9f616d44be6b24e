//! How many cores the process has been granted.

use nix::sys::resource::{Resource, getrlimit};

/// Batch systems say so in these, also where they do not enforce it.
const LIMITS: [&str; 2] = ["SLURM_CPUS_PER_TASK", "OMP_NUM_THREADS"];

/// The smallest of the CPU affinity, the cgroup's quota, the batch system's variables and what
/// fits in memory.
pub fn granted_threads() -> usize {
    let stated = LIMITS.iter().filter_map(|name| stated_limit(&std::env::var(name).ok()?));
    stated.fold(cores().min(fitting_in_memory()), usize::min)
}

/// The most threads that can help. A few more than the cores still cover waiting for a disk.
pub fn most_threads() -> usize {
    cores().max(4).min(fitting_in_memory())
}

fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Under `ulimit -v`, since an allocation that fails ends the process.
fn fitting_in_memory() -> usize {
    /// glibc reserves 128 MiB of addresses to give a thread its heap.
    const PER_THREAD: u64 = 160 << 20;
    let limit = getrlimit(Resource::RLIMIT_AS).map_or(u64::MAX, |(soft, _)| soft);
    usize::try_from(limit / PER_THREAD).unwrap_or(usize::MAX).max(1)
}

/// OpenMP allows a list, whose first entry is the outermost level.
fn stated_limit(value: &str) -> Option<usize> {
    value.split(',').next()?.trim().parse().ok().filter(|&count| count > 0)
}
