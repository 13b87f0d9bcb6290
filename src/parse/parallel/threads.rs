//! Sentences shared among threads, each thread with a parser of its own.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread::Builder;

/// How many sentences are in memory at once.
pub(crate) const BATCH: usize = 1024;

/// Does `work` on every item with one thread for each worker, and gives the results in the items'
/// order.
///
/// The costliest items go first, so that no thread is left alone with a long sentence at the end.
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
    let do_share = |worker: &mut W| {
        let mut results = Vec::new();
        while let Some(&index) = order.get(next.fetch_add(1, Ordering::Relaxed)) {
            results.push((index, work(worker, &items[index])));
        }
        results
    };
    let mut results = std::thread::scope(|scope| {
        let mut threads = Vec::new();
        for worker in others {
            // If a thread cannot be started, the others do its share.
            if let Ok(thread) = Builder::new().spawn_scoped(scope, || do_share(worker)) {
                threads.push(thread);
            }
        }
        let mut results = do_share(first);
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
