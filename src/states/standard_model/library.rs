//! The programs of the subprocesses met so far, which all threads share.

use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use crate::amplitudes::{Parameters, Process, Program};

/// Beyond this all are forgotten, so that memory does not grow with a file's length.
const MOST_BYTES: usize = 32 << 20;

/// `None` for a process that has no tree diagram.
pub type Entry = Option<Arc<Program>>;

#[derive(Default)]
pub struct Library(Mutex<(HashMap<Process, Entry>, usize)>);

impl fmt::Debug for Library {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Library").finish_non_exhaustive()
    }
}

impl Library {
    pub fn get(&self, process: &Process, parameters: &Parameters) -> Entry {
        let lock = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = lock().0.get(process) {
            return known.clone();
        }
        // Other threads go on meanwhile.
        let entry = Program::new(process, parameters).map(Arc::new);
        let (known, bytes) = &mut *lock();
        let own = 256 + entry.as_ref().map_or(0, |program| program.bytes());
        if *bytes + own > MOST_BYTES {
            known.clear();
            *bytes = 0;
        }
        *bytes += own;
        known.entry(process.clone()).or_insert(entry).clone()
    }
}
