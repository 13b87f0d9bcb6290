//! Sentences that are still arriving, shared among threads and answered in order.
//!
//! One thread feeds a queue, the workers take from it, and the calling thread collects. A worker
//! reserves a slot for its result when it takes an item, so the results stand in order however the
//! work ends. Both sides of the queue are bounded, so memory does not grow with the input.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::Builder;
use std::time::Duration;

use super::threads::BATCH;
use crate::source::{Cancellation, Diagnostic, Result};

/// While more work waits, results are collected this often, since waking for each would cost more
/// than a short parse.
const BUSY_LOOK: Duration = Duration::from_millis(10);
/// Otherwise only Ctrl-C has to be looked for.
const IDLE_LOOK: Duration = Duration::from_millis(50);

/// No more is read while the items that are not yet delivered have this many bytes.
const MOST_BYTES: usize = 1 << 20;

struct Queue<T, R> {
    waiting: VecDeque<T>,
    /// A slot for each item that a worker has taken, until its result is delivered.
    results: VecDeque<Option<R>>,
    delivered: usize,
    /// The size of each item that is not yet delivered, and their sum.
    sizes: VecDeque<usize>,
    bytes: usize,
    has_input_ended: bool,
    is_closed: bool,
}

struct Shared<T, R> {
    queue: Mutex<Queue<T, R>>,
    changed: Condvar,
    cancellation: Cancellation,
}

/// Does `work` on every item of `batches` with one thread for each worker, and hands the results to
/// `deliver` in order, as they become ready. `deliver` is also told whether all is done that has
/// come so far.
///
/// Only so many items, and so much of their `size` in bytes, are taken ahead of those delivered.
/// Once cancelled, the results up to the first unfinished one are still delivered. If `deliver`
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
        waiting: VecDeque::new(),
        results: VecDeque::new(),
        delivered: 0,
        sizes: VecDeque::new(),
        bytes: 0,
        has_input_ended: false,
        is_closed: false,
    };
    let shared = Arc::new(Shared {
        queue: Mutex::new(queue),
        changed: Condvar::new(),
        cancellation: cancellation.clone(),
    });
    // This thread is not waited for, since it may be waiting for input that never comes.
    let feeder = Arc::clone(&shared);
    let feeding = Builder::new()
        .spawn(move || feeder.feed(batches, size))
        .map_err(no_thread)?;
    let shared = &*shared;
    let work = &work;
    std::thread::scope(|scope| {
        let _closing = OnDrop(|| shared.update(|queue| queue.is_closed = true));
        for (nth, worker) in workers.iter_mut().enumerate() {
            let started = Builder::new().spawn_scoped(scope, move || shared.serve(worker, work));
            // If a later thread cannot be started, the others do its share.
            if nth == 0 {
                started.map_err(no_thread)?;
            }
        }
        let collected = shared.collect(deliver);
        if collected.is_err() {
            cancellation.cancel();
        }
        collected
    })?;
    let has_input_ended = shared.lock().has_input_ended;
    if has_input_ended && let Err(panic) = feeding.join() {
        std::panic::resume_unwind(panic);
    }
    Ok(())
}

fn no_thread(error: std::io::Error) -> Diagnostic {
    Diagnostic::usage(format!("cannot start a thread: {error}"))
        .help("raise the system's limit on processes")
}

/// Runs even in a panic, so that no thread is left waiting for one that has gone.
struct OnDrop<F: Fn()>(F);

impl<F: Fn()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        (self.0)();
    }
}

impl<T, R> Shared<T, R> {
    fn lock(&self) -> MutexGuard<'_, Queue<T, R>> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn update(&self, change: impl FnOnce(&mut Queue<T, R>)) {
        change(&mut self.lock());
        self.changed.notify_all();
    }

    /// `None` once the queue is closed.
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
                    queue.bytes += size(&item);
                    queue.sizes.push_back(size(&item));
                    queue.waiting.push_back(item);
                }
            });
            let has_room = self
                .wait_until(|queue| queue.waiting.len() < BATCH && queue.bytes < MOST_BYTES)
                .is_some();
            if !has_room {
                return;
            }
        }
    }

    fn serve<W>(&self, worker: &mut W, work: &impl Fn(&mut W, T) -> R) {
        let _closing = OnDrop(|| self.update(|queue| queue.is_closed |= std::thread::panicking()));
        while let Some((index, item)) = self.take() {
            let result = work(worker, item);
            // An interrupted parser's answer is no answer.
            if self.cancellation.is_cancelled() {
                return;
            }
            let mut queue = self.lock();
            let slot = index - queue.delivered;
            queue.results[slot] = Some(result);
            if queue.waiting.is_empty() || index % (BATCH / 4) == 0 {
                drop(queue);
                self.changed.notify_all();
            }
        }
    }

    /// The next item, with its number.
    fn take(&self) -> Option<(usize, T)> {
        let mut queue =
            self.wait_until(|queue| !queue.waiting.is_empty() && queue.results.len() < BATCH)?;
        let index = queue.delivered + queue.results.len();
        queue.results.push_back(None);
        Some((index, queue.waiting.pop_front()?))
    }

    /// Sleeps until results may be worth collecting.
    fn wait_for_results(&self) -> MutexGuard<'_, Queue<T, R>> {
        let queue = self.lock();
        let has_result = matches!(queue.results.front(), Some(Some(_)));
        let is_finished = queue.has_input_ended && queue.results.is_empty();
        let pause = if !queue.waiting.is_empty() {
            BUSY_LOOK
        } else if has_result || is_finished {
            // No worker calls again after the last item, so what is ready must not be slept on.
            return queue;
        } else {
            IDLE_LOOK
        };
        let woken = self.changed.wait_timeout(queue, pause);
        let (queue, _) = woken.unwrap_or_else(PoisonError::into_inner);
        queue
    }

    fn collect(&self, mut deliver: impl FnMut(Vec<R>, bool) -> Result<()>) -> Result<()> {
        loop {
            let mut queue = self.wait_for_results();
            let count = queue
                .results
                .iter()
                .take_while(|result| result.is_some())
                .count();
            let ready: Vec<R> = queue.results.drain(..count).flatten().collect();
            queue.delivered += count;
            queue.bytes -= queue.sizes.drain(..count).sum::<usize>();
            let is_idle = queue.waiting.is_empty() && queue.results.is_empty();
            let is_over = (is_idle && queue.has_input_ended)
                || queue.is_closed
                || self.cancellation.is_cancelled();
            drop(queue);
            if count > 0 {
                self.changed.notify_all();
            }
            deliver(ready, is_idle)?;
            if is_over {
                return Ok(());
            }
        }
    }
}
