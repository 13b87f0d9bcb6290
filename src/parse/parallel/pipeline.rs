//! A parallel map over a stream of items, such as sentences that are still being read, which
//! delivers the results in input order.
//!
//! One thread feeds a queue, the workers take items from the queue, and the calling thread collects
//! the results. A worker reserves a result slot when it takes an item, so the results stay in order
//! whichever worker finishes first. The waiting items and the results are both bounded, so memory
//! does not grow with the input.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::Builder;
use std::time::Duration;

use super::threads::BATCH_SIZE;
use crate::source::{Cancellation, Diagnostic, Result};

/// How often results are collected while items are waiting. Waking for each result would cost more
/// than a short parse.
const BUSY_POLL_INTERVAL: Duration = Duration::from_millis(10);
/// How often the collector wakes when no item is waiting, in order to notice a cancellation.
const IDLE_POLL_INTERVAL: Duration = Duration::from_millis(50);

/// Reading pauses while the undelivered items take at least this many bytes.
const MAX_UNDELIVERED_BYTES: usize = 1 << 20;

struct Queue<T, R> {
    /// The items that no worker has taken yet.
    waiting_items: VecDeque<T>,
    /// A slot for each item that a worker has taken, until its result is delivered.
    results: VecDeque<Option<R>>,
    /// The number of results that have been delivered.
    delivered_count: usize,
    /// The size in bytes of each undelivered item.
    item_sizes: VecDeque<usize>,
    /// The sum of `item_sizes`.
    undelivered_bytes: usize,
    has_input_ended: bool,
    /// Set when the collector has finished or a worker has panicked. It tells every thread to stop.
    is_closed: bool,
}

struct SharedQueue<T, R> {
    queue: Mutex<Queue<T, R>>,
    changed: Condvar,
    cancellation: Cancellation,
}

/// Runs `work` on every item of `batches`, with one thread for each worker, and passes the results
/// to `deliver` in input order as they become ready. The second argument of `deliver` is true if
/// every item received so far is finished.
///
/// Reading ahead is limited both in the number of items and in their total `size` in bytes. After a
/// cancellation, the results before the first unfinished item are still delivered. If `deliver`
/// fails, the work is cancelled.
pub(crate) fn stream_in_order<W: Send, T: Send + 'static, R: Send + 'static>(
    workers: &mut [W],
    cancellation: &Cancellation,
    batches: impl Iterator<Item = Vec<T>> + Send + 'static,
    size: fn(&T) -> usize,
    work: impl Fn(&mut W, T) -> R + Sync,
    deliver: impl FnMut(Vec<R>, bool) -> Result<()>,
) -> Result<()> {
    let queue = Queue {
        waiting_items: VecDeque::new(),
        results: VecDeque::new(),
        delivered_count: 0,
        item_sizes: VecDeque::new(),
        undelivered_bytes: 0,
        has_input_ended: false,
        is_closed: false,
    };
    let shared = Arc::new(SharedQueue {
        queue: Mutex::new(queue),
        changed: Condvar::new(),
        cancellation: cancellation.clone(),
    });
    // The feeder thread is joined only if the input has ended, because it may be blocked on input
    // that never arrives.
    let feeder = Arc::clone(&shared);
    let feeder_thread = Builder::new()
        .spawn(move || feeder.feed(batches, size))
        .map_err(thread_spawn_error)?;
    let shared = &*shared;
    let work = &work;
    std::thread::scope(|scope| {
        let _closing = OnDrop(|| shared.update(|queue| queue.is_closed = true));
        for (nth, worker) in workers.iter_mut().enumerate() {
            let started =
                Builder::new().spawn_scoped(scope, move || shared.run_worker(worker, work));
            // Only the first worker is essential. If a later thread cannot start, the other workers
            // do its share.
            if nth == 0 {
                started.map_err(thread_spawn_error)?;
            }
        }
        let collected = shared.collect(deliver);
        if collected.is_err() {
            cancellation.cancel();
        }
        collected
    })?;
    let has_input_ended = shared.lock().has_input_ended;
    if has_input_ended && let Err(panic) = feeder_thread.join() {
        std::panic::resume_unwind(panic);
    }
    Ok(())
}

fn thread_spawn_error(error: std::io::Error) -> Diagnostic {
    Diagnostic::usage(format!("cannot start a thread: {error}"))
        .help("raise the system's limit on processes")
}

/// Runs a closure when dropped, even during a panic, so that no thread waits for a thread that has
/// exited.
struct OnDrop<F: Fn()>(F);

impl<F: Fn()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        (self.0)();
    }
}

impl<T, R> SharedQueue<T, R> {
    fn lock(&self) -> MutexGuard<'_, Queue<T, R>> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn update(&self, change: impl FnOnce(&mut Queue<T, R>)) {
        change(&mut self.lock());
        self.changed.notify_all();
    }

    /// Blocks until `is_ready` holds, and returns the locked queue. Returns `None` once the queue
    /// is closed.
    fn wait_until(
        &self,
        is_ready: impl Fn(&Queue<T, R>) -> bool,
    ) -> Option<MutexGuard<'_, Queue<T, R>>> {
        let queue = self
            .changed
            .wait_while(self.lock(), |queue| !queue.is_closed && !is_ready(queue))
            .unwrap_or_else(PoisonError::into_inner);
        if queue.is_closed { None } else { Some(queue) }
    }

    fn feed(&self, batches: impl Iterator<Item = Vec<T>>, size: fn(&T) -> usize) {
        let _ending = OnDrop(|| self.update(|queue| queue.has_input_ended = true));
        for batch in batches {
            self.update(|queue| {
                for item in batch {
                    queue.undelivered_bytes += size(&item);
                    queue.item_sizes.push_back(size(&item));
                    queue.waiting_items.push_back(item);
                }
            });
            let has_room = self
                .wait_until(|queue| {
                    queue.waiting_items.len() < BATCH_SIZE
                        && queue.undelivered_bytes < MAX_UNDELIVERED_BYTES
                })
                .is_some();
            if !has_room {
                return;
            }
        }
    }

    fn run_worker<W>(&self, worker: &mut W, work: &impl Fn(&mut W, T) -> R) {
        let _closing = OnDrop(|| self.update(|queue| queue.is_closed |= std::thread::panicking()));
        while let Some((index, item)) = self.take() {
            let result = work(worker, item);
            // The result of a cancelled parse may be incomplete, so it is discarded.
            if self.cancellation.is_cancelled() {
                return;
            }
            let mut queue = self.lock();
            let slot = index - queue.delivered_count;
            queue.results[slot] = Some(result);
            // Waking the other threads for every result would be slow, so they are woken only four
            // times per batch, or when no item is waiting.
            if queue.waiting_items.is_empty() || index % (BATCH_SIZE / 4) == 0 {
                drop(queue);
                self.changed.notify_all();
            }
        }
    }

    /// Waits for the next item and reserves its result slot. Returns the item with its index in the
    /// input, or `None` once the queue is closed.
    fn take(&self) -> Option<(usize, T)> {
        let mut queue = self.wait_until(|queue| {
            !queue.waiting_items.is_empty() && queue.results.len() < BATCH_SIZE
        })?;
        let index = queue.delivered_count + queue.results.len();
        queue.results.push_back(None);
        Some((index, queue.waiting_items.pop_front()?))
    }

    /// Sleeps until results may be worth collecting.
    fn wait_for_results(&self) -> MutexGuard<'_, Queue<T, R>> {
        let queue = self.lock();
        let has_result = matches!(queue.results.front(), Some(Some(_)));
        let is_finished = queue.has_input_ended && queue.results.is_empty();
        let pause = if !queue.waiting_items.is_empty() {
            BUSY_POLL_INTERVAL
        } else if has_result || is_finished {
            // No worker sends another notification after the last item, so return without sleeping.
            return queue;
        } else {
            IDLE_POLL_INTERVAL
        };
        let woken = self.changed.wait_timeout(queue, pause);
        let (queue, _) = woken.unwrap_or_else(PoisonError::into_inner);
        queue
    }

    fn collect(&self, mut deliver: impl FnMut(Vec<R>, bool) -> Result<()>) -> Result<()> {
        loop {
            let mut queue = self.wait_for_results();
            let ready_count = queue
                .results
                .iter()
                .take_while(|result| result.is_some())
                .count();
            let ready: Vec<R> = queue.results.drain(..ready_count).flatten().collect();
            queue.delivered_count += ready_count;
            queue.undelivered_bytes -= queue.item_sizes.drain(..ready_count).sum::<usize>();
            let is_idle = queue.waiting_items.is_empty() && queue.results.is_empty();
            let is_over = (is_idle && queue.has_input_ended)
                || queue.is_closed
                || self.cancellation.is_cancelled();
            drop(queue);
            if ready_count > 0 {
                self.changed.notify_all();
            }
            deliver(ready, is_idle)?;
            if is_over {
                return Ok(());
            }
        }
    }
}
