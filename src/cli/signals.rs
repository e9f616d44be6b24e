//! A stopped run leaves no file behind.

use signal_hook::consts::*;
use signal_hook::iterator::Signals;
use signal_hook::low_level::{emulate_default_handler, signal_name};

use super::console::Console;
use crate::io::abandon_outputs;

/// What a terminal, a user or a batch system sends to end a job.
const STOPPING: [i32; 8] = [SIGHUP, SIGINT, SIGQUIT, SIGUSR1, SIGUSR2, SIGALRM, SIGTERM, SIGXCPU];

/// The signals that the process was told to ignore, as by `nohup` or a script's `&`; bit 0 is
/// signal 1.
fn ignored() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok()).unwrap_or(0)
}

pub fn clean_up_when_stopped(console: &Console) {
    let console = console.clone();
    let (registered, wait) = std::sync::mpsc::channel::<()>();
    // The thread takes the signals over itself: were it never to start, they must still kill.
    let watcher = std::thread::Builder::new().spawn(move || {
        let ignored = ignored();
        let heeded = STOPPING.into_iter().filter(|signal| ignored >> (signal - 1) & 1 == 0);
        let signals = Signals::new(heeded.chain([SIGXFSZ]));
        drop(registered);
        // With SIGXFSZ caught, the write fails and is reported like a full disk.
        let stop = signals
            .ok()
            .and_then(|mut signals| signals.forever().find(|&signal| signal != SIGXFSZ));
        if let Some(signal) = stop {
            abandon_outputs(|| {
                console.error(&format_args!(
                    "stopped by {}",
                    signal_name(signal).unwrap_or("a signal")
                ));
                // Dying of the signal itself tells make and the shell what happened.
                let _ = emulate_default_handler(signal);
                std::process::exit(128 + signal);
            });
        }
    });
    if watcher.is_ok() {
        let _ = wait.recv();
    }
}
