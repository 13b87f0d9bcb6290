//! A parallel map over a batch of items, such as sentences. Each thread has its own worker state,
//! such as a parser, and the results keep the order of the items.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread::Builder;

/// The number of sentences that are read and processed together.
pub(crate) const BATCH_SIZE: usize = 1024;

/// Runs `work` on every item, with one thread for each worker, and returns the results in the order
/// of the items.
///
/// The items with the highest `cost` are started first, so that a long sentence does not keep one
/// thread busy after the others have finished.
pub(crate) fn map_in_order<W: Send, T: Sync, R: Send>(
    workers: &mut [W],
    items: &[T],
    cost: impl Fn(&T) -> usize,
    work: impl Fn(&mut W, &T) -> R + Sync,
) -> Vec<R> {
    let (first, others) = match workers {
        [] => return Vec::new(),
        [only] => return items.iter().map(|item| work(only, item)).collect(),
        [first, others @ ..] => (first, others),
    };
    let mut order: Vec<usize> = (0..items.len()).collect();
    order.sort_by_key(|&index| Reverse(cost(&items[index])));
    let next = AtomicUsize::new(0);
    let run_worker = |worker: &mut W| {
        let mut results = Vec::new();
        while let Some(&index) = order.get(next.fetch_add(1, Ordering::Relaxed)) {
            results.push((index, work(worker, &items[index])));
        }
        results
    };
    let mut results = std::thread::scope(|scope| {
        let mut threads = Vec::new();
        for worker in others {
            // If a thread cannot be started, the other threads do its share.
            if let Ok(thread) = Builder::new().spawn_scoped(scope, || run_worker(worker)) {
                threads.push(thread);
            }
        }
        let mut results = run_worker(first);
        for thread in threads {
            match thread.join() {
                Ok(share) => results.extend(share),
                Err(panic) => std::panic::resume_unwind(panic),
            }
        }
        results
    });
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}
