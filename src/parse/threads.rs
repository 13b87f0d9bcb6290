//! Sentences shared among threads, each thread with a parser of its own.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicUsize, Ordering};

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
    let share = |worker: &mut W| {
        let taken = std::iter::from_fn(|| order.get(next.fetch_add(1, Ordering::Relaxed)));
        taken
            .map(|&index| (index, work(worker, &items[index])))
            .collect::<Vec<_>>()
    };
    let mut results = std::thread::scope(|scope| {
        // If a thread cannot be started, the others do its share.
        let spawn = |worker| {
            std::thread::Builder::new()
                .spawn_scoped(scope, || share(worker))
                .ok()
        };
        let threads: Vec<_> = others.iter_mut().filter_map(spawn).collect();
        let mut results = share(first);
        for thread in threads {
            results.extend(
                thread
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            );
        }
        results
    });
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}
