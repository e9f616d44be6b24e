//! Rows that are all in memory, through threads.

use std::ops::Range;
use std::sync::mpsc::sync_channel;

use crate::error::Result;

/// Runs `work` on every `size` rows, and `commit` on the outputs in order. The error returned is
/// that of the first row, for any number of threads.
pub fn run_on_rows<W: Default, O: Default + Send>(
    rows: usize,
    size: usize,
    threads: usize,
    work: impl Fn(&mut W, Range<usize>, &mut O) -> Result<()> + Sync,
    mut commit: impl FnMut(&mut O) -> Result<()>,
) -> Result<()> {
    let (batches, work) = (rows.div_ceil(size), &work);
    let (threads, rows_of) =
        (threads.min(batches), move |batch| size * batch..rows.min(size * (batch + 1)));
    std::thread::scope(|scope| {
        // Batches are dealt out in turn. This thread has the first share, and that of any thread
        // that the system does not grant.
        let start_helper = |share: usize| {
            let (sender, receiver) = sync_channel(2);
            let serve = move || {
                let mut room = W::default();
                (share..batches).step_by(threads).try_for_each(|batch| {
                    let mut output = O::default();
                    sender.send(work(&mut room, rows_of(batch), &mut output).map(|()| output)).ok()
                })
            };
            std::thread::Builder::new().spawn_scoped(scope, serve).ok().map(|_| receiver)
        };
        let helpers: Vec<_> = [None].into_iter().chain((1..threads).map(start_helper)).collect();
        let (mut room, mut own) = (W::default(), O::default());
        (0..batches).try_for_each(|batch| {
            match helpers[batch % threads].as_ref().and_then(|helper| helper.recv().ok()) {
                Some(output) => commit(&mut output?),
                None => work(&mut room, rows_of(batch), &mut own).and_then(|()| commit(&mut own)),
            }
        })
    })
}
