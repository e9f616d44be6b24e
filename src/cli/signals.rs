//! A stopped run leaves no file behind.

use signal_hook::consts::{SIGINT, SIGTERM, SIGXCPU, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::low_level::{emulate_default_handler, signal_name};

use super::console::Console;
use crate::lhe::abandon_outputs;

pub fn clean_up_when_stopped(console: &Console) {
    let console = console.clone();
    let (registered, wait) = std::sync::mpsc::channel::<()>();
    // The thread takes the signals over itself: were it never to start, they must still kill.
    let watcher = std::thread::Builder::new().spawn(move || {
        let signals = Signals::new([SIGINT, SIGTERM, SIGXCPU, SIGXFSZ]);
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
