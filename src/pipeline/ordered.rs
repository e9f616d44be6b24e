//! Every thread does everything: it reads a chunk in its turn, works on it, and commits whichever
//! results are next in order. So a chunk stays with one core, and N threads use N cores.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use crate::error::{Error, Result};

/// Commits a result in the middle of a chunk, waiting for its turn; bounds the memory of copies.
pub type Flush<'a, O> = &'a mut dyn FnMut(&mut O) -> Result<()>;

/// Hands out an input's events in runs.
pub trait Chunks: Send {
    type Chunk: Default;

    /// False once there is no more.
    fn next_chunk(&mut self, chunk: &mut Self::Chunk) -> bool;

    /// Adds what only the chunk knows to the result of working on it, and counts its lines.
    fn conclude(_: &mut Self::Chunk, result: Result<()>) -> (Result<()>, u64) {
        (result, 0)
    }
}

#[derive(Debug, thiserror::Error)]
#[error("stopped after an earlier fault")]
struct Stopped;

struct Finished<O> {
    output: O,
    result: Result<()>,
    lines: u64,
}

struct Queue<O> {
    /// The number of the chunk at the front of `waiting`.
    next: usize,
    waiting: VecDeque<Option<Finished<O>>>,
    spare: Vec<O>,
    in_flight: usize,
    lines_committed: u64,
    stopped: bool,
    error: Option<Error>,
}

struct Shared<'a, R, O, C> {
    reader: Mutex<(&'a mut R, usize)>,
    queue: Mutex<Queue<O>>,
    advanced: Condvar,
    commit: Mutex<C>,
    most_in_flight: usize,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `work` on every chunk, and `commit` on the outputs in the input's order; `commit` must
/// leave an output empty. The error returned is the first in the file, for any number of threads.
pub fn in_order<R: Chunks, W: Default, O: Default + Send>(
    chunks: &mut R,
    lines_before: u64,
    threads: usize,
    work: impl Fn(&mut W, &R::Chunk, &mut O, Flush<O>) -> Result<()> + Sync,
    commit: impl FnMut(&mut O) -> Result<()> + Send,
) -> Result<()> {
    let queue = Queue {
        next: 0,
        waiting: VecDeque::new(),
        spare: Vec::new(),
        in_flight: 0,
        lines_committed: lines_before,
        stopped: false,
        error: None,
    };
    let shared = Shared {
        reader: Mutex::new((chunks, 0)),
        queue: Mutex::new(queue),
        advanced: Condvar::new(),
        commit: Mutex::new(commit),
        most_in_flight: 2 * threads,
    };
    std::thread::scope(|scope| {
        for _ in 1..threads {
            // Where the system grants fewer threads, the result is the same.
            if std::thread::Builder::new().spawn_scoped(scope, || shared.serve(&work)).is_err() {
                break;
            }
        }
        shared.serve(&work);
    });
    let error = lock(&shared.queue).error.take();
    error.map_or(Ok(()), Err)
}

impl<R: Chunks, O: Default, C: FnMut(&mut O) -> Result<()>> Shared<'_, R, O, C> {
    fn serve<W: Default>(&self, work: &impl Fn(&mut W, &R::Chunk, &mut O, Flush<O>) -> Result<()>) {
        let _guard = StopOnPanic(&self.queue, &self.advanced);
        let (mut worker, mut chunk) = (W::default(), R::Chunk::default());
        while let Some(mut output) = self.admit() {
            let Some(number) = self.read(&mut chunk) else {
                lock(&self.queue).in_flight -= 1;
                self.advanced.notify_all();
                return;
            };
            let result =
                work(&mut worker, &chunk, &mut output, &mut |output| self.flush(number, output));
            let (result, lines) = R::conclude(&mut chunk, result);
            self.deposit(number, Finished { output, result, lines });
        }
    }

    fn wait_until(&self, ready: impl Fn(&Queue<O>) -> bool) -> Option<MutexGuard<'_, Queue<O>>> {
        let waited =
            self.advanced.wait_while(lock(&self.queue), |queue| !queue.stopped && !ready(queue));
        Some(waited.unwrap_or_else(PoisonError::into_inner)).filter(|queue| !queue.stopped)
    }

    fn admit(&self) -> Option<O> {
        let mut queue = self.wait_until(|queue| queue.in_flight < self.most_in_flight)?;
        queue.in_flight += 1;
        Some(queue.spare.pop().unwrap_or_default())
    }

    fn read(&self, chunk: &mut R::Chunk) -> Option<usize> {
        let (reader, count) = &mut *lock(&self.reader);
        reader.next_chunk(chunk).then(|| std::mem::replace(count, *count + 1))
    }

    fn flush(&self, number: usize, output: &mut O) -> Result<()> {
        drop(self.wait_until(|queue| queue.next == number).ok_or_else(|| Error::data(Stopped))?);
        lock(&self.commit)(output)
    }

    fn deposit(&self, number: usize, finished: Finished<O>) {
        let mut queue = lock(&self.queue);
        let place = number - queue.next;
        if queue.waiting.len() <= place {
            queue.waiting.resize_with(place + 1, || None);
        }
        queue.waiting[place] = Some(finished);
        // While the front is being committed its place is empty, which keeps other threads out.
        while !queue.stopped
            && let Some(Finished { mut output, result, lines }) =
                queue.waiting.front_mut().and_then(Option::take)
        {
            drop(queue);
            let result = result.and_then(|()| lock(&self.commit)(&mut output));
            queue = lock(&self.queue);
            if let Err(error) = result {
                (queue.error, queue.stopped) =
                    (Some(error.after_lines(queue.lines_committed)), true);
            }
            queue.waiting.pop_front();
            queue.next += 1;
            queue.in_flight -= 1;
            queue.lines_committed += lines;
            queue.spare.push(output);
            self.advanced.notify_all();
        }
    }
}

/// Without this, a bug in one thread would leave the others waiting for ever.
struct StopOnPanic<'a, O>(&'a Mutex<Queue<O>>, &'a Condvar);

impl<O> Drop for StopOnPanic<'_, O> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            lock(self.0).stopped = true;
            self.1.notify_all();
        }
    }
}
