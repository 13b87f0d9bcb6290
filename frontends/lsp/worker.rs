//! A thread that runs jobs from a queue, so that fast typing does not create more and more threads.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Sender};

use parsewright_engine::api::Cancellation;

/// The stack size of a worker thread, which matches the stack size of the program's main thread.
const STACK_BYTES: usize = 8 << 20;

type QueuedJob = (Cancellation, Box<dyn FnOnce() + Send>);

/// The thread ends when the `Worker` has been dropped and the queue is empty.
pub(super) struct Worker(Sender<QueuedJob>);

impl Worker {
    pub fn new() -> Self {
        let (sender, jobs) = mpsc::channel::<QueuedJob>();
        let work = move || {
            for (cancellation, job) in jobs {
                // A panic in one job must not stop the server.
                if !cancellation.is_cancelled() {
                    _ = catch_unwind(AssertUnwindSafe(job));
                }
            }
        };
        _ = std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn(work);
        Self(sender)
    }

    /// Queues a job. The job is skipped if it is cancelled before it starts.
    pub fn submit(&self, cancellation: &Cancellation, job: impl FnOnce() + Send + 'static) {
        _ = self.0.send((cancellation.clone(), Box::new(job)));
    }
}
